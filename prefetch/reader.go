package prefetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/headstart/headstart/internal/strictio"
)

// A Reader reads one source in order, while a prefetcher runs ahead.
//
// Read, WriteTo and Seek may be mixed freely, from one goroutine at a time. Close,
// Stat and Stats may be called from any. An error arrives at the position where it
// happened, after every byte before it. An error from the source, io.EOF included,
// is then returned again until Seek.
//
// Close, and the end of the context, make a waiting call return at once. The
// exception is a read that the consumer makes itself, which finishes first: in the
// ModeOff, ModeRead and ModeAdvise, and so possibly in ModeAuto on a regular file or an
// [Adviser].
type Reader struct {
	*group
	src      source
	dropper  *dropper
	unhook   func() bool // from the context
	readerAt int64       // where src.reader stands; the consumer's alone until it is closed

	// Guarded by the group's mutex.
	pos       int64 // the consumer's
	throttle  throttle
	allowance allowance
	blocks    []*block // in order, from the one that holds pos
	workers   int
	halted    bool  // a block met an error or the end, so reading beyond it is useless
	dormant   bool  // a stream, which is not touched before the first read
	err       error // what the consumer was last told by the source
	closed    bool
	reading   bool      // the consumer is in src.reader.Read
	lastRead  time.Time // zero before the first
	stats     Stats
}

// Open opens the named file. Close closes it.
func Open(ctx context.Context, name string, opts Options) (*Reader, error) {
	g, err := newGroup(ctx, opts)
	if err != nil {
		return nil, err
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	src := sourceOf(f)
	src.closer = f
	return g.start(src), nil
}

// NewReader reads src from its current offset, and never closes it.
//
// If src is an [io.ReaderAt] and an [io.Seeker], as a regular [*os.File] is, it is read
// at several offsets at once, and Close leaves its offset after the last byte
// consumed. Otherwise it is a stream: it is first read when the Reader is, it cannot
// seek, and Close loses what was read ahead.
func NewReader(ctx context.Context, src io.Reader, opts Options) (*Reader, error) {
	g, err := newGroup(ctx, opts)
	if err != nil {
		return nil, err
	}
	return g.start(sourceOf(src)), nil
}

// NewReaderAt reads src from offset 0 until it returns an error or io.EOF, and never
// closes it. Size is a hint of where that will be, or negative if unknown.
func NewReaderAt(ctx context.Context, src io.ReaderAt, size int64, opts Options) (*Reader, error) {
	g, err := newGroup(ctx, opts)
	if err != nil {
		return nil, err
	}
	return g.start(sourceAt(src, size)), nil
}

func (g *group) start(src source) *Reader {
	r := g.newReader(src)
	g.mu.Lock()
	defer g.mu.Unlock()
	r.activate()
	return r
}

// newReader may do I/O, and so runs without the mutex.
func (g *group) newReader(src source) *Reader {
	r := &Reader{group: g, src: src, readerAt: src.start, pos: src.start, dormant: src.kind == stream}
	r.throttle.moveTo(src.start)
	if g.opts.DropBehind && src.file != nil {
		r.dropper = newDropper(src.file)
	}
	r.unhook = context.AfterFunc(g.ctx, g.wake)
	return r
}

func (r *Reader) activate() {
	r.active = append(r.active, r)
	r.pump()
	r.noteSettings()
}

func (r *Reader) noteSettings() {
	s := r.tuned(r.src.kind)
	r.stats.setSettings(s)
	r.group.stats.setSettings(s)
}

func (r *Reader) stopped() error {
	if r.closed {
		return fs.ErrClosed
	}
	return r.ctx.Err()
}

// Read returns as soon as any bytes have arrived.
func (r *Reader) Read(p []byte) (int, error) {
	if len(p) == 0 {
		r.mu.Lock()
		defer r.mu.Unlock()
		return 0, cmp.Or(r.stopped(), r.err)
	}
	began := time.Now()
	data, lent, err := r.peek(p)
	n := len(data)
	if lent {
		n = copy(p, data)
	}
	r.advance(n, began, time.Since(began))
	return n, err
}

// WriteTo writes to w until the end of the source, passing on each byte as soon as
// it has arrived. After an error of w, the Reader stands behind the last byte that
// w took. Errors of both sides are returned as they are.
func (r *Reader) WriteTo(w io.Writer) (written int64, err error) {
	const copySize = 128 * kib // stays in the CPU's cache between the read and the write
	scratch := newBlock(0, copySize)
	defer scratch.free()
	for {
		began := time.Now()
		data, lent, err := r.peek(scratch.buf)
		waited := time.Since(began)
		if err != nil {
			r.advance(0, began, waited)
			if err == io.EOF {
				err = nil
			}
			return written, err
		}
		n, err := strictio.Write(w, data)
		if !lent && n < len(data) {
			r.giveBack(data, n)
		}
		r.advance(n, began, waited)
		if written += int64(n); err != nil {
			return written, err
		}
	}
}

// Seek sets the position of the next read, and keeps what was read ahead if that
// lies within it. On a stream it can only tell the position. Relative to the end, it
// needs a source that can state its size, or else takes the hint at its word.
func (r *Reader) Seek(offset int64, whence int) (int64, error) {
	end := int64(unknownSize)
	if whence == io.SeekEnd && r.src.kind != stream {
		end = r.findEnd()
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.stopped() != nil:
		return r.pos, r.stopped()
	case whence == io.SeekCurrent:
		offset += r.pos
	case whence == io.SeekEnd && end == unknownSize:
		return r.pos, fmt.Errorf("prefetch: seek from an unknown end: %w", errors.ErrUnsupported)
	case whence == io.SeekEnd:
		offset += end
	case whence != io.SeekStart:
		offset = -1
	}
	switch {
	case offset < 0 || offset > unknownSize-maxRead:
		return r.pos, fmt.Errorf("prefetch: seek: %w", fs.ErrInvalid)
	case r.src.kind == stream && offset != r.pos:
		return r.pos, fmt.Errorf("prefetch: seek in a stream: %w", errors.ErrUnsupported)
	case r.src.kind == stream:
		return r.pos, nil
	case r.err == nil && offset >= r.pos && offset <= r.throttle.next:
		r.pos = offset
	default:
		r.restartAt(offset)
	}
	r.err = nil
	r.pump()
	return offset, nil
}

func (r *Reader) findEnd() int64 {
	if size, err := r.src.statedSize(); err == nil {
		return size
	}
	if r.src.seeker != nil {
		if end, err := r.src.seeker.Seek(0, io.SeekEnd); err == nil {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.readerAt = end
			return end
		}
	}
	return r.src.size
}

// Stat describes the source as it is now. If the source has no Stat method of its own,
// the error matches [errors.ErrUnsupported].
func (r *Reader) Stat() (fs.FileInfo, error) {
	if r.src.stat == nil {
		return nil, fmt.Errorf("prefetch: stat: %w", errors.ErrUnsupported)
	}
	return r.src.stat()
}

// Stats describes the reading so far. It also works after Close.
func (r *Reader) Stats() Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stats
}

// Close stops the prefetcher. It cuts short a read in flight on a stream that has
// SetReadDeadline, and clears the deadline afterwards. For any other read in flight it
// does not wait: that goroutine ends when the source answers. Closing again does nothing.
func (r *Reader) Close() error {
	r.mu.Lock()
	if r.closed {
		r.mu.Unlock()
		return nil
	}
	r.closed = true
	r.blocks = nil // not freed: a concurrent Read may be copying from one
	r.active = slices.DeleteFunc(r.active, func(other *Reader) bool { return other == r })
	r.pump()
	r.changed.Broadcast()
	if r.src.kind == stream && r.workers > 0 && r.src.setDeadline(time.Unix(1, 0)) {
		for r.workers > 0 {
			r.changed.Wait()
		}
		r.src.setDeadline(time.Time{})
	}
	pos, misplaced := r.pos, r.src.seeker != nil && !r.reading && r.readerAt != r.pos
	r.mu.Unlock()

	r.unhook()
	r.dropper.dropAll()
	var err error
	if misplaced {
		_, err = r.src.seeker.Seek(pos, io.SeekStart)
	}
	if r.src.closer != nil {
		err = cmp.Or(r.src.closer.Close(), err)
	}
	return err
}
