package parallel

import (
	"errors"
	"time"
)

// A helper is a goroutine that reads or writes for a caller, during one call.
type helper struct {
	quit     chan struct{} // closed to make it end
	ended    chan struct{}
	panicked any
}

// errHelperEnded takes the place of the result of a Read or Write that never returned.
var errHelperEnded = errors.New("the source or the destination ended its goroutine")

func (h *helper) start(work func()) {
	h.quit, h.ended = make(chan struct{}), make(chan struct{})
	go func() {
		defer close(h.ended)
		defer func() { h.panicked = recover() }()
		work()
	}()
}

func (h *helper) mustQuit() bool {
	select {
	case <-h.quit:
		return true
	default:
		return false
	}
}

// wait returns once the helper has ended. If the source or the destination panicked, it
// does so again here, where the caller can recover as it expects to.
func (h *helper) wait() {
	<-h.ended
	if value := h.panicked; value != nil {
		h.panicked = nil
		panic(value)
	}
}

// A stopwatch finds out whether reading or writing is worth a helper. Bytes that change
// cores leave the cache, which can slow decoding by a third. So a helper pays only if
// the calls that it takes over cost more than that.
type stopwatch struct {
	bytes  int
	since  time.Time
	inside time.Duration
}

// stopwatchLap is how many bytes a verdict rests on. A shorter stream needs no helper.
const stopwatchLap = 2 << 20

// isSlow records a call that has just moved n bytes. It reports, once in a lap, whether
// such calls took a third of all time.
func (s *stopwatch) isSlow(began time.Time, n int) bool {
	if s.since.IsZero() {
		s.since = began
	}
	s.inside += time.Since(began)
	if s.bytes += n; s.bytes < stopwatchLap {
		return false
	}
	slow := 3*s.inside > time.Since(s.since)
	*s = stopwatch{}
	return slow
}
