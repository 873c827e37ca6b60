package gzip

import (
	"errors"
	"fmt"
	"io"

	"github.com/headstart/headstart/internal/parallel"
)

// WriterOptions tune a [Writer]. The zero value is the default. Workers and Memory never
// change the output.
type WriterOptions struct {
	// Workers is the most cores that this stream uses at once. With 1, it starts no
	// goroutine. 0 means GOMAXPROCS, which is also the limit for all streams together.
	Workers int
	// Memory bounds the bytes that the stream works with, by using fewer workers. It cannot
	// go below what one worker needs, about 3 MiB. 0 sets no bound.
	Memory int64
	// BGZF writes the blocked gzip of bgzip, which has no place for the Header.
	BGZF bool
	// Rsyncable keeps a small change of the input small in the output. It cannot be
	// combined with BGZF.
	Rsyncable bool
}

// ReaderOptions tune a [Reader]. The zero value is the default.
type ReaderOptions struct {
	// Workers is the most cores that decode this stream at once. With 1, it starts no
	// goroutine. 0 means GOMAXPROCS, which is also the limit for all streams together.
	Workers int
	// Memory bounds the bytes that the stream works with, by using fewer workers. It cannot
	// go below what the calling goroutine needs, about 1 MiB. 0 sets no bound.
	Memory int64
	// MaxSize is the most bytes that are returned between two Resets. If the data has
	// more, the error after them is ErrTooLarge. 0 sets no limit.
	MaxSize int64
}

// SetOptions replaces the options, which survive Reset. It must come before a stream's
// first Write, ReadFrom, Flush or Close.
func (z *Writer) SetOptions(options WriterOptions) error {
	switch {
	case z.started:
		return errStarted
	case options.Workers < 0 || options.Memory < 0:
		return fmt.Errorf("gzip: an option is negative: %+v", options)
	case options.BGZF && options.Rsyncable:
		return errors.New("gzip: BGZF cannot be rsyncable")
	}
	z.options, z.configured = options, false
	return nil
}

// The block sizes of SetConcurrency.
const (
	leastBlock = 16<<10 + 1 // as in klauspost/pgzip
	mostBlock  = 512 << 20
)

// SetConcurrency is for users of github.com/klauspost/pgzip. It sets [WriterOptions.Workers]
// to blocks, and how many bytes a worker takes at a time, as pgzip -b does. That size must be
// over 16 KiB, and changes the output. The default is 512 KiB. BGZF ignores it, and a larger
// size raises the least Memory. It must come when SetOptions may, and both settings survive Reset.
func (z *Writer) SetConcurrency(blockSize, blocks int) error {
	if blockSize < leastBlock || blocks < 1 {
		return fmt.Errorf("gzip: invalid concurrency: %d blocks of %d bytes; the least is 1 of %d", blocks, blockSize, leastBlock)
	}
	options := z.options
	options.Workers = blocks
	if err := z.SetOptions(options); err != nil {
		return err
	}
	z.pieceSize = min(blockSize, mostBlock)
	return nil
}

// SetOptions replaces the options, which survive Reset. It must come before a stream's
// first Read or WriteTo.
func (z *Reader) SetOptions(options ReaderOptions) error {
	switch {
	case z.started:
		return errStarted
	case options.Workers < 0 || options.Memory < 0 || options.MaxSize < 0:
		return fmt.Errorf("gzip: an option is negative: %+v", options)
	}
	z.options = options
	if z.stream != nil {
		z.stream.In.SetWorkers(z.workers())
	}
	return nil
}

func (z *Reader) workers() parallel.Workers {
	return parallel.SharedWorkers(z.options.Workers, z.options.Memory)
}

// NewReaderN is for users of github.com/klauspost/pgzip. It is NewReader with
// [ReaderOptions.Workers] set to blocks, if that is positive. The block size is ignored,
// since the data decides where it can be cut.
func NewReaderN(r io.Reader, blockSize, blocks int) (*Reader, error) {
	return newReader(r, ReaderOptions{Workers: max(blocks, 0)})
}
