package format

import (
	"context"
	"io"
	"slices"
)

// What follows the last member is either padding, or garbage that may be copied through.

const (
	paddingStep = 512
	copyStep    = 256 << 10
)

// skipZeros consumes the padding that tapes and block devices add, to the end.
func (r *Reader) skipZeros(ctx context.Context) error {
	switch {
	case r.atEnd():
		return nil
	case r.format == Zip:
	case r.endsWithin(gzipMagic), r.format == Zlib && r.endsWithin(usualZlibHeader):
		return ErrTruncated
	case r.format != Zlib && r.endsWithOneNonZeroByte():
		return ErrTruncated
	}
	for ctx.Err() == nil {
		p, err := r.in.Peek(paddingStep)
		if slices.ContainsFunc(p, func(b byte) bool { return b != 0 }) {
			return ErrTrailingGarbage
		}
		_, _ = r.in.Discard(len(p)) // it is buffered
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// endsWithOneNonZeroByte finds what gzip takes for a cut member: it reads two bytes before
// it looks at them.
func (r *Reader) endsWithOneNonZeroByte() bool {
	p, err := r.in.Peek(len(gzipMagic))
	return err == io.EOF && len(p) == 1 && p[0] != 0
}

func (r *Reader) copyRest(ctx context.Context, dst io.Writer) error {
	if r.atEnd() {
		return nil
	}
	n, err := io.CopyBuffer(dst, cancellable{ctx, r.in}, make([]byte, copyStep))
	r.totals.Plain += n
	return err
}

type cancellable struct {
	ctx context.Context
	src io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.src.Read(p)
}
