//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"context"
	"io"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/headstart/headstart/prefetch"
)

const (
	// A reader is sequential after this many bytes in a row. From the start of a
	// file little proof is needed; elsewhere it may be fetching one large record.
	runFromStart = 128 << 10
	runElsewhere = 2 << 20
	// smallGap is how much a sequential reader may skip and remain one.
	smallGap = 256 << 10

	// Together these bound the memory for reading ahead: an automatic limit is an
	// eighth of streamMemory. Readers beyond maxStreams read unaided until one ends.
	streamMemory = 48 << 20
	maxStreams   = 16
)

// readAhead is an io.ReaderAt that notices a sequential reader and serves it from a
// prefetcher. All other reads go straight to the source, in parallel, and cost
// it nothing but the bytes asked for.
type readAhead struct {
	src   io.ReaderAt
	size  int64
	opts  prefetch.Options
	slots *semaphore.Weighted

	mu               sync.Mutex
	runStart, runEnd int64            // the latest reads that followed one another
	stream           *prefetch.Reader // nil if there is none, or a read has borrowed it
	streamAt         int64            // its position; the borrower may read this unlocked
	borrowed         bool
}

func (r *readAhead) ReadAt(p []byte, off int64) (n int, err error) {
	if stream := r.borrow(off, int64(len(p))); stream != nil {
		if off != r.streamAt { // a seek may cost what was read ahead
			_, err = stream.Seek(off, io.SeekStart)
		}
		if err == nil {
			n, err = io.ReadFull(stream, p)
		}
		end := off + int64(n)
		r.giveBack(stream, end, err == nil && end != r.size)
		if err == nil {
			return n, nil
		}
	}
	// The stream's end or error may be old news, so the source has the last word.
	rest, err := r.src.ReadAt(p[n:], off+int64(n))
	return n + rest, err
}

// borrow notes a read, and returns the stream if that should serve it.
func (r *readAhead) borrow(off, n int64) *prefetch.Reader {
	r.mu.Lock()
	defer r.mu.Unlock()
	if off != r.runEnd {
		r.runStart = off
	}
	r.runEnd = off + n
	if r.borrowed || r.opts.Mode == prefetch.ModeOff {
		return nil
	}
	proof := int64(runElsewhere)
	if r.runStart == 0 {
		proof = runFromStart
	}
	sequential := off-r.runStart >= proof && r.runEnd < r.size
	follows := r.stream != nil && off >= r.streamAt && off-r.streamAt <= smallGap
	if !sequential && !follows {
		return nil
	}
	if r.stream == nil {
		r.startStream(off)
	}
	stream := r.stream
	r.stream, r.borrowed = nil, stream != nil
	return stream
}

// startStream starts a prefetcher at off, if a slot is free.
func (r *readAhead) startStream(off int64) {
	if !r.slots.TryAcquire(1) {
		return
	}
	// A prefetcher starts at once, so it is given a source that stands at off.
	src := io.NewSectionReader(r.src, 0, r.size)
	_, _ = src.Seek(off, io.SeekStart) // within the section
	stream, err := prefetch.NewReader(context.Background(), src, r.opts)
	if err != nil {
		r.slots.Release(1)
		return
	}
	r.stream, r.streamAt = stream, off
}

// giveBack returns a borrowed stream, which now stands at the given offset.
func (r *readAhead) giveBack(stream *prefetch.Reader, at int64, useful bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stream, r.streamAt, r.borrowed = stream, at, false
	if !useful {
		r.endStream()
	}
}

// Close must follow the last ReadAt.
func (r *readAhead) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.endStream()
}

func (r *readAhead) endStream() {
	if r.stream != nil {
		_ = r.stream.Close() // only read from
		r.stream = nil
		r.slots.Release(1)
	}
}
