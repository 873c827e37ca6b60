package disk

import (
	"sync"
	"time"
)

// A device runs a schedule against the clock. It has a goroutine only while
// requests wait for a head that is busy.
type device struct {
	sleep func(time.Duration)

	mu              sync.Mutex
	schedule        schedule
	draining        bool
	bytes, requests int64
	idleConnections int // of a one-stream model
}

func newDevice(model Model) *device {
	return &device{sleep: sleep, schedule: schedule{model: model}, idleConnections: 1} // left from looking up the name
}

// A reader takes the reads of one open file.
type reader interface {
	submit(extent) *request
}

// open takes as long as the model needs to open a file.
func (d *device) open(size int64) reader {
	if !d.schedule.model.OneStream {
		d.sleep(d.schedule.model.Latency)
	}
	return d.newReader(size)
}

func (d *device) newReader(size int64) reader {
	if d.schedule.model.OneStream {
		return &stream{device: d, size: size}
	}
	return d
}

// submit queues a read without waiting for it.
func (d *device) submit(what extent) *request {
	d.mu.Lock()
	defer d.mu.Unlock()
	r := &request{extent: what, arrival: time.Now(), scheduled: make(chan struct{})}
	d.bytes, d.requests = d.bytes+what.end-what.off, d.requests+1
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

// counts returns what has been asked of the device.
func (d *device) counts() (bytes, requests int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.bytes, d.requests
}
