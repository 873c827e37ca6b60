package disk

import (
	"sync"
	"time"
)

// A device runs a schedule against the clock. It has a goroutine only while
// requests wait for a head that is busy.
type device struct {
	sleep func(time.Duration)

	mu       sync.Mutex
	schedule schedule
	draining bool
	bytes    int64
}

func newDevice(model Model) *device { return &device{sleep: sleep, schedule: schedule{model: model}} }

// submit queues a read without waiting for it.
func (d *device) submit(what extent) *request {
	d.mu.Lock()
	defer d.mu.Unlock()
	r := &request{extent: what, arrival: time.Now(), scheduled: make(chan struct{})}
	d.bytes += what.end - what.off
	d.schedule.waiting = append(d.schedule.waiting, r)
	switch {
	case d.draining:
	case d.schedule.model.Seek == 0 || !d.schedule.ready().After(r.arrival): // no later request can overtake it
		close(d.schedule.serve().scheduled)
	default:
		d.draining = true
		go d.drain()
	}
	return r
}

func (d *device) drain() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for len(d.schedule.waiting) > 0 {
		busy := time.Until(d.schedule.ready())
		d.mu.Unlock()
		d.sleep(busy)
		d.mu.Lock()
		close(d.schedule.serve().scheduled)
	}
	d.draining = false
}

// await returns once r is answered.
func (d *device) await(r *request) {
	<-r.scheduled
	d.sleep(time.Until(r.answer))
}

// transferred returns how many bytes have been asked of the device.
func (d *device) transferred() int64 {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.bytes
}
