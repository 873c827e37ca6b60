package prefetch

import (
	"errors"
	"io"
	"io/fs"
	"slices"
	"sync"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// This file keeps a Reader's further descriptors. Its methods run under the group's mutex,
// except where they say not.
//
// Opening a file on FUSE empties its page cache, and with it what the kernel has read ahead.
// Those bytes are then asked for again, which drops a running stream. So the descriptors
// that are likely to be needed are opened before the first read, all at once.

// leastDirect is the shortest rest of a file that repays opening it for direct reads.
const leastDirect = 8 * mib

// A descriptor is one open of the source.
type descriptor struct {
	at   io.ReaderAt
	file fs.File // nil for the source itself

	busy      bool
	next      int64 // where its stream stands
	delivered int64 // since the tuner last changed its mind
}

type spares struct {
	direct *descriptor   // for the order probe, and for direct reads
	lanes  []*descriptor // for stripes; the first is the source itself

	opening     bool
	triedDirect bool
	triedLanes  int
	directIsFit bool // it bypasses the page cache, and is known to be the same file
	distrusted  bool // a lane has failed, or the file has changed
}

// prepare opens the likely descriptors, and holds up the first read until they are there.
func (r *Reader) prepare() {
	r.prepared = true
	explicit := r.opts.Streams > 1
	if !explicit && (r.src.warm || !r.src.mayKeepStream || r.src.size == unknownSize) {
		return
	}
	r.preparing = r.openSpares(r.tuner.sparesFor(r.src.size - r.pos))
}

// openSpares starts opening what is wanted and has not been tried, and reports whether
// there is any such.
func (r *Reader) openSpares(direct bool, streams int) bool {
	s := &r.spares
	if s.opening || r.src.reopen == nil || r.closed {
		return s.opening
	}
	if streams > 1 {
		streams = min(streams, r.descriptors()/2)
	}
	direct = direct && !s.triedDirect
	lanes := max(streams-max(s.triedLanes, 1), 0)
	if !direct && lanes == 0 {
		return false
	}
	s.opening, s.triedDirect, s.triedLanes = true, s.triedDirect || direct, max(s.triedLanes, streams)
	go r.reopen(direct, lanes)
	return true
}

// reopen runs on its own goroutine. Whatever cannot be opened is done without.
func (r *Reader) reopen(wantDirect bool, lanes int) {
	var (
		direct   *descriptor
		bypasses bool
		opened   = make([]*descriptor, lanes)
		opens    sync.WaitGroup
	)
	for i := range opened {
		opens.Go(func() { opened[i] = newDescriptor(r.src.reopen(false)) })
	}
	if wantDirect {
		if direct = newDescriptor(r.src.reopen(true)); direct == nil {
			direct = newDescriptor(r.src.reopen(false))
		} else {
			bypasses = true
		}
	}
	opens.Wait()

	r.mu.Lock()
	s := &r.spares
	if s.lanes == nil {
		s.lanes = []*descriptor{{at: r.src.at}}
	}
	s.lanes = append(s.lanes, slices.DeleteFunc(opened, func(d *descriptor) bool { return d == nil })...)
	if wantDirect {
		s.direct = direct
	}
	s.opening, r.preparing = false, false
	var late []*descriptor
	if r.closed {
		late = s.takeAll()
	}
	r.pump()
	r.changed.Broadcast()
	r.mu.Unlock()

	closeAll(late)
	if bypasses && r.src.isSameFile(direct.file) {
		r.mu.Lock()
		defer r.mu.Unlock()
		s.directIsFit = s.direct == direct
	}
}

func newDescriptor(file fs.File, err error) *descriptor {
	if err != nil {
		return nil
	}
	at, ok := file.(io.ReaderAt)
	if !ok {
		_ = file.Close() // never read
		return nil
	}
	return &descriptor{at: at, file: file, next: -1}
}

// dropDirect gives up the descriptor for direct reads.
func (r *Reader) dropDirect() {
	if s := &r.spares; s.direct != nil {
		go closeAll([]*descriptor{s.direct})
		s.direct, s.directIsFit = nil, false
	}
}

// dropLane closes an idle lane.
func (r *Reader) dropLane(lane *descriptor) {
	if i := slices.Index(r.spares.lanes, lane); i > 0 {
		r.spares.lanes = slices.Delete(r.spares.lanes, i, i+1)
		go closeAll([]*descriptor{lane})
	}
}

// takeAll returns the descriptors, for the caller to close.
func (s *spares) takeAll() []*descriptor {
	all := s.lanes
	if s.direct != nil {
		all = append(all, s.direct)
	}
	s.lanes, s.direct, s.directIsFit = nil, nil, false
	return all
}

// closeAll runs without the mutex. Each close may take a round trip, so they run side by side.
func closeAll(descriptors []*descriptor) {
	var closes sync.WaitGroup
	for _, d := range descriptors {
		if d.file != nil {
			closes.Go(func() { _ = d.file.Close() }) // only read from
		}
	}
	closes.Wait()
}

var errNotSameFile = errors.New("prefetch: the file has changed")

// isSameFile reports whether another descriptor shows the file that was first opened, and
// as it was then. It asks the server, which opens by name. It runs without the mutex.
func (s *source) isSameFile(other fs.File) bool {
	if s.opened == nil {
		return true // a Reopener without Stat is taken at its word
	}
	now, err := filestate.FreshStat(other)
	if err != nil || !unchanged(s.opened, now) {
		return false
	}
	hasIdentity := filestate.Same(s.opened, s.opened)
	return !hasIdentity || filestate.Same(s.opened, now)
}
