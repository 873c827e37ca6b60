package prefetch

import "github.com/headstart/headstart/internal/strictio"

// The methods in this file run under the group's mutex, except where they say not.

// A fetch is one read ahead.
type fetch struct {
	mode   Mode
	off, n int64
	block  *block // in ModeBuffer
}

func (r *Reader) ahead() int64 { return r.throttle.next - r.pos }

// nextFetch returns a fetch of length 0 when the prefetcher has to wait.
func (r *Reader) nextFetch() fetch {
	a := r.allowance
	if a.mode == ModeOff || r.halted || r.dormant || r.stopped() != nil {
		return fetch{}
	}
	end := r.src.size
	if a.mode == ModeBuffer && r.src.file == nil && end < unknownSize {
		end++ // so that the last read also meets the end, which saves a round trip
	}
	off, n := r.throttle.take(a.settings, r.pos-a.lead, end)
	return r.newFetch(a.mode, off, n)
}

func (r *Reader) newFetch(mode Mode, off, n int64) fetch {
	f := fetch{mode: mode, off: off, n: n}
	if n > 0 && mode == ModeBuffer {
		f.block = newBlock(off, n)
		r.blocks = append(r.blocks, f.block)
	}
	r.stats.MaxAhead = max(r.stats.MaxAhead, r.ahead())
	return f
}

func (r *Reader) startWorkers() {
	for r.workers < r.allowance.depth {
		f := r.nextFetch()
		if f.n == 0 {
			return
		}
		r.workers++
		go r.work(f)
	}
}

// demand fetches what the consumer needs now and the throttle did not ask for:
// mostly the bytes beyond the stated size, which should not exist.
func (r *Reader) demand() {
	n := min(r.allowance.step, 4*kib)
	r.throttle.moveTo(r.pos + n)
	r.workers++
	go r.work(r.newFetch(ModeBuffer, r.pos, n))
}

// work runs on its own goroutine, and holds the mutex only between reads.
func (r *Reader) work(f fetch) {
	for {
		filled, err := r.fetch(f)
		r.mu.Lock()
		r.finish(f.block, filled, err)
		if f = (fetch{}); r.workers <= r.allowance.depth {
			f = r.nextFetch()
		}
		if f.n == 0 {
			r.workers--
		}
		r.pump()
		r.changed.Broadcast()
		r.mu.Unlock()
		if f.n == 0 {
			return
		}
	}
}

// fetch runs without the mutex. Outside ModeBuffer errors are dropped: if they
// are real, the consumer's own read meets them.
func (r *Reader) fetch(f fetch) (filled int, err error) {
	switch {
	case f.mode == ModeAdvise:
		_ = r.src.adviser.WillNeed(f.off, f.n)
	case f.mode == ModeRead:
		scratch := newBlock(f.off, f.n)
		_, _ = readAt(r.src.at, scratch.buf, f.off)
		scratch.free()
	case r.src.kind == stream:
		return r.fillFromStream(f.block)
	default:
		return readAt(r.src.at, f.block.buf, f.off)
	}
	return 0, nil
}

// fillFromStream shows each read to the consumer at once, for the next may be long
// in coming. It runs without the mutex.
func (r *Reader) fillFromStream(b *block) (filled int, err error) {
	for {
		n, err := strictio.Read(r.src.reader, b.buf[filled:])
		if filled += n; filled == len(b.buf) || err != nil {
			return filled, err
		}
		r.mu.Lock()
		b.filled, err = filled, r.stopped()
		r.changed.Broadcast()
		r.mu.Unlock()
		if err != nil {
			return filled, err
		}
	}
}

func (r *Reader) finish(b *block, filled int, err error) {
	switch {
	case b == nil:
	case b.abandoned:
		b.free()
	default:
		b.filled, b.err, b.done = filled, err, true
		r.halted = r.halted || err != nil
	}
}

// restartAt forgets all that was read ahead.
func (r *Reader) restartAt(pos int64) {
	for _, b := range r.blocks {
		if b.abandoned = true; b.done {
			b.free()
		}
	}
	r.blocks, r.halted, r.pos = nil, false, pos
	r.throttle.moveTo(pos)
}
