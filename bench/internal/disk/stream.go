package disk

import (
	"slices"
	"time"
)

// rclone mount, without its disk cache, gives each open file one download:
//
//	          position          fetched
//	--------------|=================|- - - - - - - -|-----------
//	    block     |     buffer      |  still to come |
//	              '---------- streamBuffer ----------'
//
// A read at the position is served from the buffer, or as its bytes arrive. A
// read a little beyond it first waits for the reads before it, since the
// kernel sends them in any order. If they do not come, or the read is far away,
// the position jumps. That is free inside the buffer, and back to the start of
// the current block. Any other jump drops the download with its connection,
// and makes a new request.
//
// The rules are those of rclone 1.60 with its defaults, and a test compares the
// number of requests with the real one's. The model leaves out the further
// request that rclone makes after 128 MiB, which the buffer hides.
const (
	streamBuffer = 16 << 20              // --buffer-size
	streamBlock  = 1 << 20               // the unit of that buffer
	readWait     = 20 * time.Millisecond // --vfs-read-wait
	waitedReads  = 8                     // a read waits for a gap of fewer than this many reads of its size
)

// A stream is the download for one open file. It works out when each read
// would be answered, and blocks nobody. The device's mutex guards it.
type stream struct {
	device *device
	size   int64

	started           bool
	origin            int64     // where the current request began
	position, fetched int64     // fetched is as of the time asOf
	asOf              time.Time // lies in the future until a request is answered
	free              time.Time // when the last read is answered; they are served one at a time
	early             []*request
}

func (s *stream) submit(what extent) *request {
	s.device.mu.Lock()
	defer s.device.mu.Unlock()
	r := &request{extent: what, arrival: time.Now(), scheduled: make(chan struct{})}
	r.end = max(r.off, min(r.end, s.size))
	if !s.started { // rclone asks for the start of the file, wherever the first read lies
		s.started = true
		s.free = s.request(0, r.arrival)
	}
	if gap := r.off - s.position; gap <= 0 || gap >= waitedReads*min(r.end-r.off, streamBlock) {
		s.serve(r)
		return r
	}
	s.early = append(s.early, r)
	time.AfterFunc(max(time.Until(s.free), 0)+readWait, func() {
		s.device.mu.Lock()
		defer s.device.mu.Unlock()
		if i := slices.Index(s.early, r); i >= 0 {
			s.early = slices.Delete(s.early, i, i+1)
			s.serve(r)
		}
	})
	return r
}

// serve sets the answer of r, and of the early reads whose gap that closes.
func (s *stream) serve(r *request) {
	now := time.Now()
	start := later(now, s.free)
	s.fetchUntil(start)
	if !s.holds(r.off) {
		start = s.request(r.off, start)
	}
	if missing := r.end - s.fetched; missing > 0 {
		s.asOf = s.asOf.Add(time.Duration(float64(missing) / s.rate() * float64(time.Second)))
		s.fetch(r.end)
		start = s.asOf
	}
	// All streams share the link. A read takes its share when it is made, so that one which
	// waits for a request holds up no other stream.
	shared := &s.device.schedule
	shared.idle = later(shared.idle, now).Add(shared.model.Transfer(r.end - r.off))
	r.answer = later(start, shared.idle)
	s.position, s.free = r.end, r.answer
	close(r.scheduled)

	if i := slices.IndexFunc(s.early, func(next *request) bool { return next.off == s.position }); i >= 0 {
		next := s.early[i]
		s.early = slices.Delete(s.early, i, i+1)
		s.serve(next)
	}
}

// holds reports whether the position can move to off without a new request.
func (s *stream) holds(off int64) bool {
	blockStart := s.position - (s.position-s.origin)%streamBlock
	if blockStart == s.origin { // the first blocks are small, to start quickly
		blockStart = s.position
	}
	return blockStart <= off && off <= s.fetched
}

// request starts a download from off at the given time, and returns when the server's answer begins.
func (s *stream) request(off int64, at time.Time) time.Time {
	d := s.device
	d.requests++
	roundTrips := 2 // one of them to connect
	if d.idleConnections > 0 {
		d.idleConnections, roundTrips = d.idleConnections-1, 1
	}
	s.origin, s.position, s.fetched = off, off, off
	s.asOf = at.Add(time.Duration(roundTrips) * d.schedule.model.Latency)
	return s.asOf
}

// fetchUntil fills the buffer with what has arrived by the given time.
func (s *stream) fetchUntil(t time.Time) {
	if t.After(s.asOf) {
		room := min(s.position+streamBuffer, s.size) - s.fetched
		s.fetch(s.fetched + int64(min(t.Sub(s.asOf).Seconds()*s.rate(), float64(room))))
		s.asOf = t
	}
}

func (s *stream) fetch(end int64) {
	if end <= s.fetched {
		return
	}
	s.device.bytes += end - s.fetched
	if s.fetched = end; end == s.size {
		s.device.idleConnections++ // only a download that has ended leaves its connection open
	}
}

func (s *stream) rate() float64 {
	model := s.device.schedule.model
	if model.StreamRate > 0 {
		return min(model.StreamRate, model.Rate)
	}
	return model.Rate
}
