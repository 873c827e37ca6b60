package prefetch

// maxRead divides a long step, so that its first bytes need not wait for its last.
const (
	maxRead     = 1 << maxReadBits
	maxReadBits = 20
)

// alignment is a page, which is also what a direct read needs on any common device.
const alignment = 4 * kib

// settings are Options with nothing left to choose.
type settings struct {
	mode        Mode
	limit, step int64
	depth       int
	streams     int  // with more than one, each step is a stripe
	direct      bool // reads may bypass the page cache
}

// window returns how many bytes can be on their way at once.
func (s settings) window() int64 {
	if s.mode == ModeAdvise || s.streams > 1 {
		return s.limit
	}
	return min(s.limit, int64(s.depth)*min(s.step, maxRead))
}

// A throttle is the ss_distance/limit rule: positions in, next reads out.
type throttle struct {
	next    int64 // the prefetcher's position: all before it has been asked for
	stepEnd int64 // next <= stepEnd; they are equal between steps
}

func (t *throttle) moveTo(pos int64) { t.next, t.stepEnd = pos, pos }

// take returns the next read or stripe, or a length of 0 if the prefetcher must wait.
// Nothing is asked for beyond end.
func (t *throttle) take(s settings, consumer, end int64) (off, n int64) {
	if t.next >= end {
		return t.next, 0
	}
	if t.next == t.stepEnd {
		if t.next-consumer > s.limit {
			return t.next, 0
		}
		step := s.step
		if s.direct || s.streams > 1 && step > alignment {
			step -= t.next % alignment // so that all later steps are aligned
		}
		t.stepEnd = t.next + min(step, end-t.next)
	}
	off, n = t.next, t.stepEnd-t.next
	if s.streams <= 1 {
		n = min(n, maxRead)
	}
	t.next += n
	return off, n
}

// follow keeps the prefetcher from reading what the consumer has passed.
func (t *throttle) follow(consumer int64) {
	t.next = max(t.next, consumer)
	t.stepEnd = max(t.stepEnd, t.next)
}

// correct notes that the latest read ended elsewhere than planned, as one of a stream may.
func (t *throttle) correct(end int64) {
	t.stepEnd += end - t.next
	t.next = end
}
