package prefetch

// maxRead divides a long step, so that its first bytes need not wait for its last.
const (
	maxRead     = 1 << maxReadBits
	maxReadBits = 20
)

// settings are Options with nothing left to choose.
type settings struct {
	mode        Mode
	limit, step int64
	depth       int
}

// window returns how many bytes can be on their way at once.
func (s settings) window() int64 {
	if s.mode == ModeAdvise {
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

// take returns the next read, or a length of 0 if the prefetcher must wait.
// Nothing is asked for beyond end.
func (t *throttle) take(s settings, consumer, end int64) (off, n int64) {
	if t.next >= end {
		return t.next, 0
	}
	if t.next == t.stepEnd {
		if t.next-consumer > s.limit {
			return t.next, 0
		}
		t.stepEnd = t.next + min(s.step, end-t.next)
	}
	off, n = t.next, min(t.stepEnd-t.next, maxRead)
	t.next += n
	return off, n
}

// follow keeps the prefetcher from reading what the consumer has passed.
func (t *throttle) follow(consumer int64) {
	t.next = max(t.next, consumer)
	t.stepEnd = max(t.stepEnd, t.next)
}
