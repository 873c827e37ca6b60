package gzindex

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/headstart/headstart/internal/parallel"
	"github.com/headstart/headstart/internal/sys"
)

// CopyOptions configure the reading of a range.
type CopyOptions struct {
	Threads int // 0 means GOMAXPROCS
	// ReadAhead, if not nil, may put a prefetcher in front of the compressed bytes that a long
	// range needs. It is called at most once. Its result is read in order, and closed.
	ReadAhead func(*io.SectionReader) (io.ReadCloser, error)
}

// open returns the bytes of file from start to end, which hold so many items.
func (o CopyOptions) open(file File, start, end, items int64) (io.ReadCloser, error) {
	section := io.NewSectionReader(file, start, max(end-start, 0))
	if o.ReadAhead == nil || items <= 2 { // a small range may lie across two
		return io.NopCloser(section), nil
	}
	return o.ReadAhead(section)
}

// maxDecodedAhead is how much of a span a worker decodes. It is more than a usual span, and
// bounds memory for the others: the writing goroutine decodes their rest.
const maxDecodedAhead = 8 << 20

// spansPerWorker repays the buffers that a further worker needs: touching fresh memory can
// take as long as decoding into it several times.
const spansPerWorker = 16

var spareCursors sys.Spares[*cursor]

func newCursor() *cursor {
	if c, ok := spareCursors.Get(); ok {
		return c
	}
	return new(cursor)
}

// Copy writes a range to dst, and returns how many bytes it wrote. It writes nothing of a
// span before it has checked all of it. Errors of the files, dst and ctx are returned as
// they are; the others wrap ErrIndex or ErrBeyondEnd.
func (x *Index) Copy(ctx context.Context, dst io.Writer, r Range, opts CopyOptions) (int64, error) {
	f := newFilter(dst, r)
	return f.result(x.copy(ctx, f, opts))
}

func (x *Index) copy(ctx context.Context, f *filter, opts CopyOptions) error {
	first, last, err := x.spansOf(f.Range)
	if err != nil {
		return err
	}
	from, err1 := x.record(first)
	to, err2 := x.record(last + 1)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	src, err := opts.open(x.file, from.packed, to.packed, last+1-first)
	if err != nil {
		return err
	}
	defer src.Close() //nolint:errcheck // it was only read

	threads := int(min(int64(cmp.Or(opts.Threads, sys.Cores())), 1+(last-first)/spansPerWorker))
	load := func(i int64, src io.Reader) step {
		c := newCursor()
		// Only a part of the outer spans is wanted, so they are decoded on demand.
		isInner := first < i && i < last
		s := step{err: c.load(x, i, src), decode: func() error { return c.start(chunkSize) }}
		if isInner && threads > 1 {
			s.isParallel, s.decode = true, func() error {
				if err := c.start(int(min(c.size()+chunkSize/8, maxDecodedAhead))); err != nil {
					return err
				}
				return c.fill()
			}
		}
		s.write = func() error {
			defer spareCursors.Put(c)
			f.at, f.counts = c.position, f.unit != inBytes && (!isInner || !f.hasStarted)
			return c.writeRest(ctx, f)
		}
		return s
	}
	err = inOrder(ctx, threads, first, last, func(i int64) step { return load(i, src) })
	// The record at the end of a part may go on in the next spans.
	for i := last + 1; err == nil && i < x.spans; i++ {
		err = inOrder(ctx, 1, i, i, func(i int64) step { return load(i, nil) })
	}
	return err
}

// spansOf returns the spans in which the searches for the two boundaries begin.
func (x *Index) spansOf(r Range) (first, last int64, err error) {
	// A range beyond the end gets the span with the last byte, from which to count the lines.
	first, err1 := x.lastSpan(func(p position) bool { return r.start.isBefore(p) || p.offset >= x.Size() })
	if r.unit == inBytes {
		r.end.offset-- // the last byte that is wanted
	}
	last, err2 := x.lastSpan(r.end.isBefore)
	return first, max(first, last), cmp.Or(err1, err2)
}

// writeRest writes the data that c holds, and then the rest of its span.
func (c *cursor) writeRest(ctx context.Context, dst io.Writer) error {
	for {
		if _, err := dst.Write(c.data); err != nil || c.atEnd() {
			return err
		}
		if err := cmp.Or(ctx.Err(), c.fill()); err != nil {
			return err
		}
	}
}

// A step is one item of a range, whose input has been read.
type step struct {
	err        error // of reading, and later of decode
	decode     func() error
	isParallel bool // decode is for a worker
	write      func() error
	task       task
}

// inOrder reads the items from first to last, decodes several at once, and writes them in
// order. An item's error is returned only after all items before it are written.
func inOrder(ctx context.Context, threads int, first, last int64, read func(int64) step) error {
	workers := parallel.OwnWorkers(threads)
	var queue []*step
	for next := first; next <= last || len(queue) > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if next <= last && len(queue) < queueDepth(threads) {
			s := new(read(next))
			queue = append(queue, s)
			next++
			if s.err != nil {
				last = next - 1
			} else if s.isParallel {
				s.task.start(workers, func() { s.err = s.decode() })
			}
			continue
		}
		s := queue[0]
		queue = slices.Delete(queue, 0, 1)
		s.task.wait()
		if s.err == nil && !s.isParallel {
			s.err = s.decode()
		}
		if s.err == nil {
			s.err = s.write()
		}
		if s.err != nil {
			return s.err
		}
	}
	return nil
}
