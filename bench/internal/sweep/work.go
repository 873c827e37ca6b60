// Package sweep times one consumer under many prefetch settings: [Limit] on a
// user's storage, and [Paper] as in the experiment of Fukayama et al.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"io"

	serial "github.com/klauspost/compress/gzip"
	"golang.org/x/sync/errgroup"

	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/gzip"
)

// A Consumer is what uses the bytes.
type Consumer string

const (
	Gzip         Consumer = "gzip"  // compresses on one goroutine
	ParallelGzip Consumer = "pgzip" // compresses on all cores, as the command does
	PlainRead    Consumer = "read"  // only sums them
)

// Work is a consumer, and the level at which it compresses.
type Work struct {
	Consumer Consumer
	Level    int
}

// PublishedWork is the consumer in the experiment of Fukayama et al.
var PublishedWork = Work{Gzip, 3}

func (w Work) String() string {
	switch w.Consumer {
	case Gzip:
		return fmt.Sprintf("gzip -%d on one goroutine", w.Level)
	case ParallelGzip:
		return fmt.Sprintf("gzip -%d on all cores", w.Level)
	default:
		return "plain reading"
	}
}

// do consumes src. Its output depends on the bytes of src alone.
func (w Work) do(ctx context.Context, dst io.Writer, src io.Reader) error {
	switch w.Consumer {
	case Gzip:
		packer, err := serial.NewWriterLevel(dst, w.Level)
		if err != nil {
			return err
		}
		_, err = trial.Copy(ctx, packer, src)
		return errors.Join(err, packer.Close())
	case ParallelGzip:
		packer, err := gzip.NewWriterLevel(dst, w.Level)
		if err != nil {
			return err
		}
		if _, err := packer.ReadFrom(cancellable{ctx, src}); err != nil {
			return err
		}
		return packer.Close()
	default:
		if prefetcher, ok := src.(io.WriterTo); ok { // as pcat does, sparing a copy
			_, err := prefetcher.WriteTo(dst)
			return err
		}
		_, err := trial.Copy(ctx, dst, src)
		return err
	}
}

// A cancellable reader fails once its context is done.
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

// expected returns the digest of the right output, having checked that this
// output decompresses to src.
func (w Work) expected(ctx context.Context, src io.Reader) (trial.Digest, error) {
	var input, output, unpacked trial.Digest
	if w.Consumer == PlainRead {
		_, err := trial.Copy(ctx, &input, src)
		return input, err
	}
	packed, packer := io.Pipe()
	var checker errgroup.Group
	checker.Go(func() error {
		err := trial.Gunzip(ctx, &unpacked, packed)
		_ = packed.CloseWithError(err)
		return err
	})
	err := w.do(ctx, io.MultiWriter(&output, packer), io.TeeReader(src, &input))
	_ = packer.CloseWithError(err)
	if checkErr := checker.Wait(); err == nil && (checkErr != nil || unpacked != input) {
		err = fmt.Errorf("the output of %v does not decompress to its input", w)
	}
	return output, err
}
