// Package gzindex reads any part of a gzip file without decoding the rest.
//
// An index cuts the file into spans. For each it holds where the span starts (in
// compressed bytes, plain bytes and lines), what a decoder needs to start there, and
// checksums. docs/index.md gives the format, and what the checks guarantee.
//
//	to build an index        Build, or a Builder beside a compressor
//	to read through one      Open, then Index.Copy or Index.NewReaderAt
//	with bgzip's .gzi        OpenGZI, then GZI.Copy
//	without any index        Filter
//
// Sources and destinations are touched only during a call, and workers only compute.
// The package sees bytes, never file names or flags.
package gzindex

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"sync"
)

// ErrIndex is wrapped by every error that says that an index cannot be read, or does not
// fit the file. Building the index again cures it, unless the file itself is damaged.
var ErrIndex = errors.New("cannot use the index")

var (
	errNotIndex = fmt.Errorf("%w: it is not a pgzip index", ErrIndex)
	errDamaged  = fmt.Errorf("%w: it is cut short or damaged", ErrIndex)
	errStale    = fmt.Errorf("%w: it belongs to another file, or the file has changed", ErrIndex)
)

func spanMismatch(offset int64) error {
	return fmt.Errorf("%w: the file has changed or is damaged after byte %d", ErrIndex, offset)
}

// A File is a gzip file or an index. An *io.SectionReader or a *bytes.Reader will do.
type File interface {
	io.ReaderAt
	Size() int64
}

// readAt fills p. A file that ends too early gives ifShort.
func readAt(f File, p []byte, offset int64, ifShort error) error {
	if len(p) == 0 {
		return nil
	}
	n, err := f.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case err == nil || err == io.EOF:
		return ifShort
	}
	return err
}

var le = binary.LittleEndian

// Compressed bytes are summed with CRC-32C. Gzip's own CRC-32 would not do: a stored
// block and the trailer after it can change together and leave that sum as it was.
var castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })

func crc32c(sum uint32, p []byte) uint32 { return crc32.Update(sum, castagnoli(), p) }
