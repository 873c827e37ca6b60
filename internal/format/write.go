package format

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"sync"

	"github.com/headstart/headstart/internal/parallel"
	"github.com/headstart/headstart/internal/sys"
)

// A frame is what goes around the pieces of one file.
type frame struct {
	header  []byte
	layout  parallel.Layout
	trailer func(out []byte, s parallel.Summary) []byte
}

// A Writer compresses one file after another, for the gzip package and for [Write] alike.
// Start or StartGzip begins one, the methods of the Deflater take its data, and Close ends it.
type Writer struct {
	parallel.Deflater
	dst     io.Writer
	trailer func(out []byte, s parallel.Summary) []byte
	framing int64
	scratch []byte // for headers and trailers
}

// Start writes the header of a file in any format that can be written.
func (w *Writer) Start(dst io.Writer, h Header, c *parallel.Compressor) error {
	switch h.Format {
	case Gzip:
		return w.StartGzip(dst, GzipFields{Name: h.Name, Comment: h.Comment, ModTime: h.ModTime, System: systemUnix}, c)
	case BGZF:
		return w.start(dst, bgzfFrame, c)
	case Zlib:
		return w.start(dst, zlibFrame(c.Level()), c)
	case Zip:
		f, err := zipFrame(h, c.Level())
		if err != nil {
			return err
		}
		return w.start(dst, f, c)
	}
	return fmt.Errorf("writing the %v format is %w", h.Format, ErrUnsupported)
}

// StartGzip is Start for gzip, with all the fields that its header has.
func (w *Writer) StartGzip(dst io.Writer, h GzipFields, c *parallel.Compressor) (err error) {
	if w.scratch == nil {
		w.scratch = make([]byte, 0, 2*gzipFixedLen)
	}
	if w.scratch, err = appendGzipHeader(w.scratch[:0], h, c.Level()); err != nil {
		return err
	}
	return w.start(dst, frame{w.scratch, parallel.Layout{Sum: parallel.CRC32}, appendGzipTrailer}, c)
}

func (w *Writer) start(dst io.Writer, f frame, c *parallel.Compressor) error {
	w.Reset(dst, c, f.layout)
	w.dst, w.trailer, w.framing = dst, f.trailer, 0
	return w.writeFraming(f.header)
}

// Close writes the rest of the data, and the trailer.
func (w *Writer) Close() error {
	if err := w.Deflater.Close(); err != nil {
		return err
	}
	w.scratch = w.trailer(w.scratch[:0], w.Summary())
	return w.writeFraming(w.scratch)
}

func (w *Writer) writeFraming(p []byte) error {
	n, err := sys.WriteAll(w.dst, p)
	w.framing += int64(n)
	return err
}

func (w *Writer) totals() Totals {
	s := w.Summary()
	return Totals{Plain: s.Plain, Packed: s.Packed + w.framing, Framing: w.framing, Sum: s.Sum}
}

// gatherers let a small file leave in one write instead of three, and hold back the header
// of one that cannot be read. Large pieces pass through them uncopied.
var gatherers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 32<<10) }}

// Write compresses src to dst as one whole file. Errors of src, dst and ctx are returned
// as they are, and after one the output never looks complete.
func Write(ctx context.Context, dst io.Writer, src io.Reader, h Header, c *parallel.Compressor) (Totals, error) {
	var w Writer
	out := gatherers.Get().(*bufio.Writer)
	out.Reset(dst)
	defer func() {
		w.Discard()
		out.Reset(nil)
		gatherers.Put(out)
	}()
	if h.Format == BGZF { // it has no header to hold back, and its members are of use one by one
		err := w.writeAll(ctx, dst, src, h, c)
		return w.totals(), err
	}
	if err := w.writeAll(ctx, out, src, h, c); err != nil {
		return w.totals(), err
	}
	return w.totals(), out.Flush()
}

func (w *Writer) writeAll(ctx context.Context, dst io.Writer, src io.Reader, h Header, c *parallel.Compressor) error {
	if err := w.Start(dst, h, c); err != nil {
		return err
	}
	if _, err := w.ReadFrom(cancellable{ctx, src}); err != nil {
		return err
	}
	return w.Close()
}
