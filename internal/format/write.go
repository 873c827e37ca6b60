package format

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"sync"

	"github.com/headstart/headstart/internal/parallel"
)

// A frame is what goes around one deflate stream.
type frame struct {
	header  []byte
	sum     parallel.Checksum
	trailer func(parallel.Summary) []byte
}

func newFrame(h Header, level int) (frame, error) {
	switch h.Format {
	case Gzip:
		return gzipFrame(h, level)
	case Zlib:
		return zlibFrame(level), nil
	case Zip:
		return zipFrame(h, level)
	}
	return frame{}, fmt.Errorf("writing the %v format is %w", h.Format, ErrUnsupported)
}

// gatherers let a small file leave in one write instead of three. Large pieces
// pass through them uncopied.
var gatherers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 32<<10) }}

// Write compresses src to dst as one whole file. Level is the one that c was
// made with; headers record it as a hint. Errors of src, dst and ctx are returned
// as they are, and after one the output never looks complete.
func Write(ctx context.Context, dst io.Writer, src io.Reader, h Header, c *parallel.Compressor, level int) (Totals, error) {
	if h.Format == BGZF {
		s, err := c.BGZF(ctx, dst, src)
		return Totals{Plain: s.Plain, Packed: s.Packed}, err
	}
	f, err := newFrame(h, level)
	if err != nil {
		return Totals{}, err
	}
	out := gatherers.Get().(*bufio.Writer)
	out.Reset(dst)
	defer func() {
		out.Reset(nil)
		gatherers.Put(out)
	}()
	if _, err := out.Write(f.header); err != nil {
		return Totals{}, err
	}
	s, err := c.Deflate(ctx, out, src, f.sum)
	if err != nil {
		return Totals{Plain: s.Plain, Packed: s.Packed}, err
	}
	trailer := f.trailer(s)
	_, _ = out.Write(trailer) // Flush repeats the error
	framing := int64(len(f.header) + len(trailer))
	return Totals{Plain: s.Plain, Packed: s.Packed + framing, Framing: framing, Sum: s.Sum}, out.Flush()
}
