package gzindex

import (
	"errors"
	"io"
	"slices"
	"sync"
)

// idleCursors is how many places a ReaderAt remembers, and so how many sequential readers it
// serves without decoding twice. Each holds a span's compressed bytes and a chunk.
const idleCursors = 16

// A ReaderAt reads the plain data at any offset, and is safe for concurrent use. Each call
// decodes on its own goroutine, and goes on from where an earlier one stopped if it can.
type ReaderAt struct {
	index *Index

	mu   sync.Mutex
	idle []*cursor // started and sound; the one used last comes last
}

// NewReaderAt returns a ReaderAt, which needs no closing.
func (x *Index) NewReaderAt() *ReaderAt { return &ReaderAt{index: x} }

// ReadAt implements io.ReaderAt.
func (r *ReaderAt) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < 0 {
		return 0, errors.New("read at a negative offset")
	}
	var c *cursor
	for n < len(p) && offset < r.index.Size() {
		if c == nil || c.atEnd() {
			if c, err = r.cursorFor(offset, c); err != nil {
				return n, err
			}
		}
		for c.next <= offset {
			if err := c.fill(); err != nil {
				return n, err
			}
		}
		copied := copy(p[n:], c.data[offset-c.dataOffset():])
		n += copied
		offset += int64(copied)
	}
	if c != nil {
		r.put(c)
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (c *cursor) dataOffset() int64       { return c.next - int64(len(c.data)) }
func (c *cursor) holds(offset int64) bool { return c.offset <= offset && offset < c.following.offset }

// cursorFor returns a cursor in the span that holds offset, which has not passed it. The
// caller gives up the cursor that it has finished, if any.
func (r *ReaderAt) cursorFor(offset int64, finished *cursor) (*cursor, error) {
	c := r.take(offset, finished)
	switch {
	case c.holds(offset) && c.dataOffset() <= offset:
		return c, nil
	case !c.holds(offset):
		i, err := r.index.lastSpan(func(p position) bool { return p.offset > offset })
		if err == nil {
			err = c.load(r.index, i, nil)
		}
		if err != nil {
			return nil, err
		}
		if !c.holds(offset) {
			return nil, errDamaged
		}
	}
	return c, c.start(chunkSize)
}

// take removes the idle cursor that has least to decode up to offset. Failing that, it returns
// any cursor whose memory may be reused.
func (r *ReaderAt) take(offset int64, finished *cursor) *cursor {
	r.mu.Lock()
	defer r.mu.Unlock()
	best := -1
	for i, c := range r.idle {
		if c.holds(offset) && c.dataOffset() <= offset && (best < 0 || c.next > r.idle[best].next) {
			best = i
		}
	}
	if best < 0 && finished != nil {
		return finished
	}
	if best < 0 { // a sequential reader that stopped just at the end of a span
		best = slices.IndexFunc(r.idle, func(c *cursor) bool { return c.next == offset })
	}
	if best < 0 && len(r.idle) < idleCursors {
		return new(cursor)
	}
	best = max(best, 0)
	c := r.idle[best]
	r.idle = slices.Delete(r.idle, best, best+1)
	return c
}

func (r *ReaderAt) put(c *cursor) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.idle) == idleCursors {
		r.idle = slices.Delete(r.idle, 0, 1)
	}
	r.idle = append(r.idle, c)
}
