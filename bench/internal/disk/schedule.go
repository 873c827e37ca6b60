package disk

import (
	"math"
	"slices"
	"time"
)

const (
	// nearby is how far from the head a request may lie without a seek: a
	// drive reads that much of a track into its own buffer.
	nearby = 2 << 20
	// patience is how long a request may be passed over for nearer ones, as
	// under Linux's deadline scheduler.
	patience = 500 * time.Millisecond
)

// An extent is a range of bytes in one of a device's files.
type extent struct {
	file     uint64
	off, end int64
}

type request struct {
	extent
	arrival   time.Time
	answer    time.Time     // set before scheduled is closed
	scheduled chan struct{} // closed once the device has started on it
}

// A schedule decides in which order a device serves requests, and when it
// answers them. It never looks at a clock: a caller that wakes late gets the
// times that the device would have kept, so lateness does not add up.
type schedule struct {
	model   Model
	waiting []*request  // in order of arrival
	last    *extent     // what the head passed over last
	idle    time.Time   // when that transfer ends
	answers []time.Time // of the latest model.Requests requests, oldest first
}

// ready returns when the device can start on another request.
func (s *schedule) ready() time.Time {
	if s.model.Requests > 0 && len(s.answers) == s.model.Requests {
		return later(s.idle, s.answers[0])
	}
	return s.idle
}

// serve takes the next of the waiting requests, and sets its answer time.
func (s *schedule) serve() *request {
	start := later(s.ready(), s.waiting[0].arrival)
	i := s.choose(start)
	r := s.waiting[i]
	s.waiting = slices.Delete(s.waiting, i, i+1)
	if s.distance(r) > nearby {
		start = start.Add(s.model.Seek)
	}
	s.last, s.idle = &r.extent, start.Add(s.model.Transfer(r.end-r.off))
	r.answer = s.idle.Add(s.model.Latency)
	if s.model.Requests > 0 {
		s.answers = append(s.answers, r.answer)
		s.answers = s.answers[max(0, len(s.answers)-s.model.Requests):]
	}
	return r
}

// choose finds the nearest request among those that have arrived by start.
func (s *schedule) choose(start time.Time) int {
	if s.model.Seek == 0 || start.Sub(s.waiting[0].arrival) > patience {
		return 0
	}
	best := 0
	for i, r := range s.waiting {
		if !r.arrival.After(start) && s.distance(r) < s.distance(s.waiting[best]) {
			best = i
		}
	}
	return best
}

func (s *schedule) distance(r *request) int64 {
	if s.last == nil || s.last.file != r.file {
		return math.MaxInt64
	}
	return max(r.off-s.last.end, s.last.end-r.off)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
