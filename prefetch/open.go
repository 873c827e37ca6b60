package prefetch

import (
	"context"
	"io"
	"os"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// Open opens the named file with [os.Open], and reads it as [NewReader] does.
// [Reader.Close] closes the file.
//
// The context governs the whole life of the Reader, but does not interrupt the
// opening itself.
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

// NewReader returns a Reader of src from its current offset. The Reader never
// closes src, and nothing else may read or seek src until the Reader is closed.
//
// If src is an [io.ReaderAt] and an [io.Seeker], as a regular [*os.File] is, it
// is read at several offsets at once, perhaps before NewReader returns. Positions
// are those of src, and Close leaves its offset after the last byte consumed.
//
// Otherwise src is a stream, as are pipes and terminals. A stream is first read
// when the Reader is. It cannot seek, and Close loses what was read ahead. A busy
// pipe is given a greater capacity, where the system allows that.
//
// A read with too little room would drop the rest of a packet. So whatever opts say,
// a pipe is asked for at least a page, and a device or packet socket for 128 KiB.
//
// NewReader fails only if opts are invalid or the context has ended.
func NewReader(ctx context.Context, src io.Reader, opts Options) (*Reader, error) {
	g, err := newGroup(ctx, opts)
	if err != nil {
		return nil, err
	}
	return g.start(sourceOf(src)), nil
}

// NewReaderAt returns a Reader of src from offset 0, which never closes src.
// Reading may begin before NewReaderAt returns.
//
// Size is a hint of where src ends, or negative if that is unknown. A good hint
// saves reads beyond the end, and a wrong one loses no bytes: only an error from
// src, such as [io.EOF], ends the reading. To read a part of src, pass an
// [io.SectionReader].
//
// NewReaderAt fails only if opts are invalid or the context has ended.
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
	src.allowStreams(g.opts.Streams)
	r := &Reader{group: g, src: src, srcOffset: src.start, pos: src.start, dormant: src.kind == stream}
	r.throttle.moveTo(src.start)
	if g.opts.DropBehind && src.file != nil {
		r.dropper = &dropper{cold: filestate.NoteColdPages(src.file, 0)}
	}
	r.unhook = context.AfterFunc(g.ctx, g.wake)
	return r
}

func (r *Reader) findTuner() { r.tuner = r.tunerFor(r.src.storage) }

// activate starts r's turn.
func (r *Reader) activate() {
	r.findTuner()
	r.active = append(r.active, r)
	r.pump()
	r.noteSettings()
}
