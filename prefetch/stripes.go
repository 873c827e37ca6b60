package prefetch

import (
	"io"
	"slices"
)

// This file reads with several streams. Its methods run under the group's mutex, except
// where they say not.
//
// Each step of the throttle is a stripe, which one worker reads strictly in order on a
// descriptor that it has to itself. In Reader.blocks, a block without a buffer stands for
// the part of a stripe that has yet to arrive, and each read is put in front of it:
//
//	pos
//	 | read | read |  to come  | read |     to come     |       to come       |
//	 └─────── stream 1 ────────┴─────── stream 2 ───────┴────── stream 3 ─────┘
//
// Only the source itself has the last word. If another descriptor fails, ends early or
// shows a changed file, its stripe is read again from the source, and so is all after it.

// stripeRead is no more than the kernel asks for in order. It splits a longer read into
// requests that race each other.
const stripeRead = 256 * kib

// startedStream is what a stream must deliver before its rate means anything.
const startedStream = mib

// A round is one stripe for each stream.
type round struct {
	streams          int
	start, end, step int64
}

// stripe returns the length of the stripe from off on. The rest of the file is divided into
// the fewest equal rounds, so that all streams end together. Each further stripe would cost
// a request, and whatever the server has sent beyond its end.
func (r *round) stripe(s settings, off, size int64) int64 {
	if r.streams != s.streams || off < r.start || off >= r.end {
		streams, rest := int64(s.streams), max(size-off, 1)
		rounds := (rest-1)/streams/s.step + 1
		step := max(rest/streams/rounds, shortestStripe)
		step += 2*alignment - step%alignment // the first may lose some to alignment
		*r = round{s.streams, off, off + streams*(step-alignment), step}
	}
	return min(s.step, r.step)
}

// stripeSettings fits the settings to this Reader's descriptors, and to the rest of its file.
func (r *Reader) stripeSettings(s settings) settings {
	if r.opts.SSDistance == 0 && r.src.size != unknownSize {
		s.step = r.round.stripe(s, r.throttle.next, r.src.size)
	}
	if r.prepared && r.src.size-r.throttle.next > s.step && !r.spares.distrusted {
		r.openSpares(false, s.streams)
	}
	if r.spares.lanes == nil {
		r.spares.lanes = []*descriptor{{at: r.src.at}}
	}
	return s
}

// freeLane returns the descriptor for a stripe from off on, or nil if there is none just now.
func (r *Reader) freeLane(off int64) (free *descriptor) {
	if r.workers > r.stripes {
		return nil // the source's stream is yet to get there
	}
	lanes := r.spares.lanes[:min(len(r.spares.lanes), r.allowance.streams)]
	if r.spares.distrusted {
		lanes = lanes[:1]
	}
	for _, lane := range lanes {
		if !lane.busy && (free == nil || lane.next == off) {
			free = lane
		}
	}
	return free
}

// nextStripe returns a fetch of length 0 when the prefetcher has to wait.
func (r *Reader) nextStripe(end int64) fetch {
	s := r.stripeSettings(r.allowance.settings)
	lane := r.freeLane(r.throttle.next)
	if lane == nil {
		return fetch{}
	}
	off, n := r.throttle.take(s, r.pos-r.allowance.lead, end)
	if n == 0 {
		return fetch{}
	}
	lane.busy = true
	r.stripes++
	toCome := &block{off: off}
	r.blocks = append(r.blocks, toCome)
	r.stats.MaxAhead = max(r.stats.MaxAhead, r.ahead())
	return fetch{mode: ModeBuffer, off: off, n: n, block: toCome, lane: lane}
}

// readStripe runs without the mutex. It leaves f.block standing for no bytes.
func (r *Reader) readStripe(f fetch) (err error) {
	for off, end, wanted := f.off, f.off+f.n, true; off < end && err == nil && wanted; {
		b := newBlock(off, min(end-off, stripeRead))
		b.filled, err = readAt(f.lane.at, b.buf, off)
		// After the read, since that is when a server looks the name up.
		if f.lane.file != nil && off == f.off && !r.src.isSameFile(f.lane.file) {
			b.filled, err = 0, errNotSameFile
		}
		off += int64(b.filled)
		wanted = r.deliver(b, f)
	}
	if err != nil && f.lane.file != nil {
		return &laneError{err}
	}
	return err
}

// A laneError is the failure of a descriptor other than the source's own.
type laneError struct{ error }

// deliver hands one read of a stripe to the consumer, and reports whether the rest is still
// wanted. It runs without the mutex.
func (r *Reader) deliver(b *block, f fetch) (wanted bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	end := b.off + int64(b.filled)
	r.noteArrival(f.lane, end, b.filled)
	i := slices.Index(r.blocks, f.block)
	if i < 0 || b.filled == 0 {
		b.free()
		return i >= 0
	}
	b.done, f.block.off = true, end
	r.blocks = slices.Insert(r.blocks, i, b)
	if i == 0 {
		r.changed.Broadcast()
	}
	return r.stopped() == nil
}

func (r *Reader) noteArrival(lane *descriptor, end int64, n int) {
	lane.next = end
	lane.delivered += int64(n)
	r.arrived += int64(n)
}

func (r *Reader) finishStripe(f fetch, err error) {
	f.lane.busy = false
	r.stripes--
	if failed, ok := err.(*laneError); ok { //nolint:errorlint // never wrapped
		atStatedEnd := failed.error == io.EOF && f.lane.next == r.src.size
		r.spares.distrusted = r.spares.distrusted || !atStatedEnd
		f.block.doubtful = true
	}
}

// streamsAreStarting reports whether a further stream has yet to reach its speed.
func (r *Reader) streamsAreStarting() bool {
	return r.spares.opening || slices.ContainsFunc(r.spares.lanes, func(lane *descriptor) bool {
		return lane.busy && lane.file != nil && lane.delivered < startedStream
	})
}
