package prefetch

import "io"

// This file is the prefetcher's side of a Reader. Its methods run under the group's mutex,
// except where they say not.

// A fetch is one read ahead.
type fetch struct {
	mode   Mode
	off, n int64
	block  *block      // in ModeBuffer
	lane   *descriptor // for a stripe
	direct io.ReaderAt // if it is to bypass the page cache
}

func (r *Reader) ahead() int64 { return r.throttle.next - r.pos }

// nextFetch returns a fetch of length 0 when the prefetcher has to wait.
func (r *Reader) nextFetch() fetch {
	a := r.allowance
	if a.mode == ModeOff || r.halted || r.dormant || r.preparing || r.stopped() != nil {
		return fetch{}
	}
	end := r.src.size
	if a.mode == ModeBuffer && r.src.file == nil && end < unknownSize {
		end++ // so that the last read also meets the end, which saves a round trip
	}
	if a.streams > 1 {
		return r.nextStripe(end)
	}
	if r.stripes > 0 && r.spares.lanes[0].busy {
		return fetch{} // two reads at once would drop the source's stream
	}
	a.direct = a.direct && r.readsDirectly()
	off, n := r.throttle.take(a.settings, r.pos-a.lead, end)
	f := r.newFetch(a.mode, off, n)
	if a.direct && n > 0 && (off|n)%alignment == 0 {
		f.direct = r.spares.direct.at
		if r.src.raw != nil {
			r.stats.Direct, r.total.Direct = true, true
		}
	}
	return f
}

// readsDirectly reports whether reads can bypass the page cache, and sees to it that they
// can if this file has shown that it is not cached.
func (r *Reader) readsDirectly() bool {
	if r.tuner.order != provedAny || r.src.warm || r.stats.stalled() < r.tuner.latency/2 {
		return false
	}
	if r.src.size-r.throttle.next >= leastDirect {
		r.openSpares(true, 0)
	}
	return r.spares.directIsFit
}

func (r *Reader) newFetch(mode Mode, off, n int64) fetch {
	f := fetch{mode: mode, off: off, n: n}
	if n > 0 && mode == ModeBuffer {
		f.block = newBlock(off, max(n, r.src.leastRoom))
		r.blocks = append(r.blocks, f.block)
	}
	r.stats.MaxAhead = max(r.stats.MaxAhead, r.ahead())
	return f
}

func (r *Reader) startWorkers() {
	if !r.prepared {
		r.prepare()
	}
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
		r.dropper.revisit(f.off)
		r.mu.Lock()
		r.finish(f, filled, err)
		f = fetch{}
		if r.workers <= r.allowance.depth {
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

// fetch runs without the mutex.
func (r *Reader) fetch(f fetch) (filled int, err error) {
	switch {
	case f.mode != ModeBuffer && r.tooLate(f):
		return 0, nil
	case f.mode == ModeAdvise:
		_ = r.src.adviser.WillNeed(f.off, f.n) // a refused hint costs only speed
		return 0, nil
	case f.mode == ModeRead:
		scratch := newBlock(f.off, f.n)
		defer scratch.free()
		return readAt(r.src.at, scratch.buf, f.off)
	case r.src.kind == stream:
		return r.fillFromStream(f.block)
	case f.lane != nil:
		return 0, r.readStripe(f)
	case f.direct != nil:
		if filled, err = readAt(f.direct, f.block.buf, f.off); err == nil {
			return filled, nil
		}
		r.mu.Lock()
		r.dropDirect() // the source itself has the last word
		r.mu.Unlock()
	}
	return readAt(r.src.at, f.block.buf, f.off)
}

// tooLate reports whether the consumer has passed a fetch, as it can while busy CPUs
// keep a new worker from starting. Filling the cache then would waste a read, and
// undo drop-behind. It runs without the mutex.
func (r *Reader) tooLate(f fetch) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.closed || r.pos >= f.off+f.n
}

// fillFromStream shows each read to the consumer at once, for the next may be long
// in coming. It leaves the end of the block empty rather than offer a read too little
// room. It runs without the mutex.
func (r *Reader) fillFromStream(b *block) (filled int, err error) {
	for {
		n, err := r.src.read(b.buf[filled:])
		filled += n
		if room := int64(len(b.buf) - filled); room == 0 || room < r.src.usualRoom || err != nil {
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

// finish records how a fetch went. Without a block, its error goes no further: if that
// is real, the consumer's own read meets it.
func (r *Reader) finish(f fetch, filled int, err error) {
	if f.lane != nil {
		r.finishStripe(f, err)
	}
	if r.src.kind == stream {
		r.throttle.correct(f.off + int64(filled))
	}
	if b := f.block; b != nil {
		if b.abandoned {
			b.free()
			return
		}
		b.filled, b.err, b.done = filled, err, true
	}
	r.halted = r.halted || err != nil
}
