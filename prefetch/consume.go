package prefetch

import (
	"cmp"
	"io"
	"slices"
	"time"
)

// This file is the consumer's side of a Reader. Each read is a peek, which finds bytes
// at the position, and an advance, which moves the position and lets the prefetcher go on.
//
// Only ModeBuffer leaves blocks. Wherever none holds the position, the consumer reads
// the source itself, so the tuner may change the mode at any byte:
//
//	pos                   blocks[0]  blocks[1]  throttle.next
//	 |  advised earlier  |   done   | in flight |

// peek returns bytes from the consumer's position, or an error, and never both.
// They are either read into p, or lent from a block until the next call.
func (r *Reader) peek(p []byte) (data []byte, lent bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.dormant {
		r.dormant = false
		r.pump()
	}
	for {
		if err := cmp.Or(r.stopped(), r.err); err != nil {
			return nil, false, err
		}
		if len(r.blocks) == 0 || r.blocks[0].off > r.pos {
			switch {
			case r.preparing:
				r.changed.Wait()
			case r.allowance.mode == ModeBuffer && !r.src.kind.cached():
				r.fetchForConsumer()
			case int64(len(p)) < r.src.leastRoom:
				r.readPacket()
			default:
				if n := r.readItself(p); n > 0 {
					return p[:n], false, nil
				}
			}
			continue
		}
		switch b := r.blocks[0]; {
		case r.pos < b.off+int64(b.filled):
			return b.buf[r.pos-b.off : b.filled], true, nil
		case !b.done:
			r.changed.Wait()
		case b.err == nil:
			r.blocks = r.blocks[1:]
			b.free()
		case r.src.file != nil || b.doubtful || r.pos > b.off+int64(b.filled):
			// A file's end may have moved since, or a Seek has jumped the fault. Ask again,
			// and in a file by the consumer's own read, whose answer is final.
			r.restartAt(r.pos)
			r.halted = r.src.file != nil || b.doubtful
		default:
			r.err = b.err
		}
	}
}

// fetchForConsumer makes sure that a block for the consumer's position will come.
// Waiting for a worker, unlike the consumer's own read, can be interrupted.
func (r *Reader) fetchForConsumer() {
	r.pump()
	switch {
	case len(r.blocks) > 0:
	case r.workers > 0: // busy with abandoned blocks
		r.changed.Wait()
	default:
		r.demand()
	}
}

// readPacket is for a consumer whose buffer may be too short for a packet.
func (r *Reader) readPacket() {
	b := newBlock(r.pos, r.src.leastRoom)
	b.filled, b.done = r.readItself(b.buf), true
	r.blocks = slices.Insert(r.blocks, 0, b)
}

// readItself reads on the consumer's goroutine, releasing the mutex meanwhile.
func (r *Reader) readItself(p []byte) (n int) {
	pos, srcOffset := r.pos, r.srcOffset
	if len(r.blocks) > 0 {
		p = p[:min(int64(len(p)), r.blocks[0].off-pos)]
	}
	if r.allowance.mode != ModeOff || r.opts.Mode == ModeAuto {
		p = p[:min(len(p), maxRead)] // the throttle and the tuner learn of progress only between reads
	}
	if r.lastRead.IsZero() && r.src.mayKeepStream && r.opts.Mode == ModeAuto {
		p = p[:min(len(p), smallFile)] // so that its time is the latency
	}
	r.inSource = true
	r.mu.Unlock()

	// Files are read at their own offset: one system call returns what there is,
	// also from those under /proc that block or know no offsets.
	var err error
	if r.src.reader == nil {
		n, err = readAt(r.src.at, p, pos)
	} else {
		if srcOffset != pos {
			_, err = r.src.seeker.Seek(pos, io.SeekStart)
		}
		if err == nil {
			n, err = r.src.read(p)
			srcOffset = pos + int64(n)
		}
	}

	r.mu.Lock()
	r.inSource, r.srcOffset = false, srcOffset
	if len(r.blocks) == 0 {
		r.halted = false // no block holds the fault any more, and it may have passed
	}
	if n > 0 && err != nil { // to be met after these bytes
		r.restartAt(pos)
		r.blocks, r.halted = []*block{{off: pos + int64(n), done: true, err: err}}, true
	} else {
		r.err = err
	}
	return n
}

// giveBack keeps data[taken:], which the consumer read itself, for the next read. Only a
// stream needs that; anything else can be read again.
func (r *Reader) giveBack(data []byte, taken int) {
	if r.src.kind != stream {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	b := newBlock(r.pos+int64(taken), int64(len(data)-taken))
	b.filled, b.done = copy(b.buf, data[taken:]), true
	r.blocks = append([]*block{b}, r.blocks...)
}

// advance moves the consumer on, after a read that began at some time and waited so long.
func (r *Reader) advance(n int, began time.Time, waited time.Duration) {
	now := time.Now()
	r.mu.Lock()
	s, first := sample{bytes: int64(n), elapsed: now.Sub(r.lastRead), waited: waited}, r.lastRead.IsZero()
	if first {
		s.elapsed = now.Sub(began)
		if r.onWait != nil {
			r.onWait(s)
		}
	}
	r.lastRead = now
	r.pos += s.bytes
	r.throttle.follow(r.pos)
	r.stats.add(s)
	r.total.add(s)
	if n > 0 && r.src.outgrown(r.pos) {
		r.src.size = unknownSize
	}
	if r.src.size > leastTuned {
		r.tune(s, first)
	}
	r.pump()
	pos := r.pos
	r.mu.Unlock()
	r.dropper.dropBefore(pos)
}

func (r *Reader) tune(s sample, first bool) {
	s.arrived, r.arrived = r.arrived, 0
	if r.allowance.streams <= 1 {
		s.arrived += s.bytes
	}
	now := situation{
		inForce: r.allowance.settings, ahead: r.ahead(), first: first, starting: r.streamsAreStarting(),
		fileRest: r.src.size - r.pos, spare: r.spares.direct != nil,
	}
	if r.src.size == unknownSize { // a probe would not know where to read
		now.fileRest, now.jobRest = 0, unknownSize/2
	}
	now.jobRest += min(now.fileRest, unknownSize/2) + r.waitingBytes()
	if r.tuner.observe(s, now) {
		r.noteSettings()
		for _, lane := range r.spares.lanes {
			if !lane.busy || r.probing[r.tuner] == r {
				lane.delivered = 0
			}
		}
	}
	r.runProbe(now.fileRest)
}

func (r *Reader) noteSettings() {
	s := r.tuned()
	r.stats.setSettings(s)
	r.total.setSettings(s)
}
