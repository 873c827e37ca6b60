package parallel

import (
	"io"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/sys"
)

const (
	// readsAhead is enough for the input of a job or two, which arrives while the caller writes one.
	readsAhead = 4
	// headroom lies in front of each read, to take the unread rest of the buffer before it.
	headroom = rfc1951.WindowSize
)

// A prefetcher is the helper that reads ahead. It lets the caller decode during a slow
// read, and see that the source has paused without waiting for it.
type prefetcher struct {
	helper
	reads chan prefetched // closed when the helper ends
}

type prefetched struct {
	buf *buffer // headroom, then the bytes
	err error
}

func (in *input) startPrefetcher() {
	p, src := &prefetcher{reads: make(chan prefetched, readsAhead)}, in.source.Reader
	in.prefetcher = p
	p.start(func() { p.readAll(src) })
}

func (p *prefetcher) readAll(src io.Reader) {
	defer close(p.reads)
	for !p.mustQuit() {
		buf := newBuffer(headroom + largeRead)
		n, err := sys.ReadSome(src, buf.bytes[headroom:headroom+largeRead])
		buf.bytes = buf.bytes[:headroom+n]
		select {
		case p.reads <- prefetched{buf, err}:
		case <-p.quit:
		}
		if err != nil {
			return
		}
	}
}

// accept adds a read to the unread bytes, if it can without copying it.
func (in *input) accept(read prefetched) (n int) {
	if read.buf == nil {
		in.err = errHelperEnded
		in.prefetcher.wait()
		return 0
	}
	fresh := read.buf.bytes[headroom:]
	if rest := len(in.unread()); rest <= headroom {
		in.moveTo(read.buf, headroom-rest)
	} else {
		in.makeRoom(len(fresh))
		in.buf.bytes = append(in.buf.bytes, fresh...)
		free(&read.buf)
	}
	in.err = read.err
	return len(fresh)
}

// stopPrefetcher drops what was read ahead. Unless it waits, one read may still be under way.
func (in *input) stopPrefetcher(wait bool) {
	p := in.prefetcher
	if p == nil {
		return
	}
	in.prefetcher = nil
	close(p.quit)
	if wait {
		p.wait()
	}
}
