package gzip

import (
	"compress/flate"
	"errors"
	"fmt"
	"io"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/parallel"
)

// The levels of compression, with the values of compress/gzip. Those between BestSpeed
// and BestCompression are valid too.
const (
	NoCompression      = flate.NoCompression
	BestSpeed          = flate.BestSpeed
	BestCompression    = flate.BestCompression
	DefaultCompression = flate.DefaultCompression
	HuffmanOnly        = flate.HuffmanOnly
)

const defaultLevel = 6

// A Writer compresses what is written to it into one gzip member.
//
// Unless Flush is called, the output depends only on the data, the Header, the level and
// the options that say so: not on the number of workers, nor on how the writes are split.
//
// An error of the destination is returned as it is, by this or a later call, and then by
// every call until Reset. After a panic in a call, every call fails too, so a deferred
// Close cannot make a part of the data look complete.
type Writer struct {
	// Header may be changed until the first Write, ReadFrom, Flush or Close, which writes it.
	Header

	level      int
	options    WriterOptions
	pieceSize  int
	configured bool // compressor agrees with the fields above
	compressor parallel.Compressor

	dst             io.Writer
	stream          format.Writer
	started, closed bool
	err             error
}

// NewWriter returns a Writer of the default level, which writes to w. The output is complete
// only after Close.
func NewWriter(w io.Writer) *Writer {
	z := &Writer{level: DefaultCompression}
	z.Reset(w)
	return z
}

// NewWriterLevel is NewWriter for any level from HuffmanOnly to BestCompression.
func NewWriterLevel(w io.Writer, level int) (*Writer, error) {
	if level < HuffmanOnly || level > BestCompression {
		return nil, fmt.Errorf("gzip: invalid compression level: %d", level)
	}
	z := NewWriter(w)
	z.level = level
	return z, nil
}

// Reset drops what has not been written, clears the Header, and starts a new stream to w.
// The level and the options stay.
func (z *Writer) Reset(w io.Writer) {
	z.stream.Discard()
	z.Header = Header{OS: unknownSystem}
	z.dst, z.started, z.closed, z.err = w, false, false, nil
}

func (z *Writer) configure() {
	codec := deflate.Options{Level: z.level}
	if z.level < 0 {
		codec.Level = defaultLevel
	}
	if z.level == HuffmanOnly {
		codec.Strategy = deflate.HuffmanOnly
	}
	workers := parallel.SharedWorkers(z.options.Workers, z.options.Memory)
	z.compressor = parallel.CompressorOn(workers, parallel.CompressOptions{Options: codec, PieceSize: z.pieceSize, Rsyncable: z.options.Rsyncable})
	z.configured = true
}

// begin writes the header if that is still to do, and says why no data can be taken.
//
// If it returns nil, the caller must set z.err to its own result. A panic skips that, and
// leaves errInterrupted: the piece that was being written is lost, and the checksum would
// not show it.
func (z *Writer) begin() error {
	switch {
	case z.err != nil:
		return z.err
	case z.closed:
		return errClosed
	}
	z.err = errInterrupted
	if !z.started {
		z.started = true
		if err := z.writeHeader(); err != nil {
			z.err = err
			return err
		}
	}
	return nil
}

func (z *Writer) writeHeader() error {
	if !z.configured {
		z.configure()
	}
	if z.options.BGZF {
		return z.stream.Start(z.dst, format.Header{Format: format.BGZF}, &z.compressor)
	}
	err := z.stream.StartGzip(z.dst, encodeHeader(&z.Header), &z.compressor)
	if errors.Is(err, format.ErrBadField) {
		return fmt.Errorf("gzip: %w", err)
	}
	return err
}

// Write takes in p, and writes what the workers have finished. It does not keep p.
func (z *Writer) Write(p []byte) (n int, err error) {
	if err := z.begin(); err != nil {
		return 0, err
	}
	n, z.err = z.stream.Write(p)
	return n, z.err
}

// ReadFrom is Write for all that r holds, and spares a copy. An error of r leaves the
// Writer usable.
//
// Once there is work for the workers, another goroutine writes to the destination while
// this one reads r. It ends before ReadFrom returns. So an error of the destination is
// returned only when the current read of r has ended.
func (z *Writer) ReadFrom(r io.Reader) (n int64, err error) {
	if err := z.begin(); err != nil {
		return 0, err
	}
	n, err = z.stream.ReadFrom(r)
	z.err = nil // the stream itself repeats an error of the destination
	return n, err
}

// Flush writes all data so far, so that a reader can decode it without waiting for more.
// It is zlib's Z_SYNC_FLUSH. It does not flush the destination, and with no new data it
// writes nothing but the header.
func (z *Writer) Flush() error {
	if !z.closed && z.begin() == nil {
		z.err = z.stream.Flush()
	}
	return z.err
}

// Close writes the rest of the data and the trailer. It does not close the destination.
func (z *Writer) Close() error {
	if !z.closed && z.begin() == nil {
		z.closed = true
		z.err = z.stream.Close()
	}
	return z.err
}
