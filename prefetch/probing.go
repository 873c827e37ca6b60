package prefetch

import (
	"errors"
	"io"
	"sync"
	"time"
)

// This file makes the reads that probes.go asks for. Its methods run under the group's
// mutex, except where they say not.

// runProbe starts the probe that the tuner wants, unless some Reader is making it.
func (r *Reader) runProbe(fileRest int64) {
	switch t := r.tuner; {
	case t.probe == noProbe || r.probing[t] != nil || r.spares.opening || r.closed:
	case !t.hasRoomForProbe(t.probe, fileRest): // it was asked for in another file
		t.abandonProbe()
	case t.probe == orderProbe:
		if r.spares.direct == nil && r.openSpares(true, 0) {
			return // until it is open
		}
		r.probing[t] = r
		spread := t.probeSpread()
		skipped := min(int64(t.orderProbes)*probeBytes, (fileRest-spread)/2) // an earlier probe's bytes may be cached
		go r.probeOrder(t, r.spares.direct, r.src.size-skipped, spread)
	default:
		if r.openSpares(false, mostTunedStreams) {
			return
		}
		if len(r.spares.lanes) < 2 || r.spares.distrusted {
			t.abandonProbe()
			return
		}
		lane := r.spares.lanes[1]
		skipped := min(int64(t.streamProbes)*probeBytes, fileRest-leastStriped) // they may be cached
		r.probing[t], lane.busy, lane.delivered = r, true, 0
		go r.probeStream(t, lane, r.src.size-skipped)
	}
}

// probeOrder runs on its own goroutine. Without a spare, it uses the source itself.
func (r *Reader) probeOrder(t *tuner, spare *descriptor, end, spread int64) {
	at := r.src.at
	// At the end, a server that reads ahead has the least to waste.
	last := end - end%alignment - alignment
	if spare != nil {
		at = spare.at
	}
	var (
		answers [2]time.Duration
		errs    [2]error
		reads   sync.WaitGroup
	)
	began := time.Now()
	for i, off := range []int64{last - spread + spread%alignment, last} {
		reads.Go(func() {
			b := newBlock(off, alignment)
			defer b.free()
			_, errs[i] = readAt(at, b.buf, off)
			answers[i] = time.Since(began)
		})
	}
	reads.Wait()

	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.probing, t)
	switch failed := errors.Join(errs[:]...) != nil; {
	case failed && spare != nil && !r.closed: // it may refuse direct reads, so ask again without it
		r.dropDirect()
	case failed:
		t.abandonProbe()
	default:
		if t.orderProbed(answers[:]); t.order != provedAny {
			r.dropDirect() // or its stream would go on filling a buffer
		}
	}
}

// probeStream runs on its own goroutine, and reads until the tuner has seen enough.
// What it reads is not lost where there is a cache under the source.
func (r *Reader) probeStream(t *tuner, lane *descriptor, end int64) {
	b := newBlock(0, stripeRead)
	defer b.free()
	off := end - end%alignment - probeBytes
	for goOn := true; goOn; {
		n, err := readAt(lane.at, b.buf, off)
		off += int64(n)
		r.mu.Lock()
		r.noteArrival(lane, off, n)
		goOn = err == nil && t.probe == streamProbe && r.stopped() == nil
		if !goOn {
			delete(r.probing, t)
			lane.busy = false
			if t.probe == streamProbe && err == io.EOF { // so fast that there is little to gain
				t.streamProbeFailed()
			} else if t.probe == streamProbe {
				t.abandonProbe()
			}
			if !t.streamsAddUp {
				r.dropLane(lane) // or its stream would go on filling a buffer
			}
			r.pump()
			r.changed.Broadcast()
		}
		r.mu.Unlock()
	}
}
