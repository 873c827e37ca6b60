package gzip

import (
	"compress/flate"
	"compress/gzip"
	"errors"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/format"
)

var (
	// ErrChecksum means that a member's checksum or length does not match its data.
	// It is the same value as in compress/gzip.
	ErrChecksum = gzip.ErrChecksum
	// ErrHeader means that a member's header is not valid. It is the same value as in compress/gzip.
	ErrHeader = gzip.ErrHeader
	// ErrTooLarge means that the data is longer than [ReaderOptions.MaxSize].
	ErrTooLarge = errors.New("gzip: decompressed data is larger than the limit")
)

var (
	errClosed      = errors.New("gzip: write to a closed Writer")
	errInterrupted = errors.New("gzip: an earlier call was interrupted")
	errStarted     = errors.New("gzip: options must be set before the first Read or Write of a stream")
)

// publicError turns an error that blames the data into the one that compress/gzip returns,
// and leaves others alone. The offset is that of a fault in a deflate stream.
func publicError(err error, offset int64) error {
	switch {
	case errors.Is(err, inflate.ErrCorrupt), errors.Is(err, format.ErrCorrupt):
		return flate.CorruptInputError(offset)
	case errors.Is(err, format.ErrChecksum), errors.Is(err, format.ErrLength):
		return ErrChecksum
	case errors.Is(err, format.ErrNotCompressed), errors.Is(err, format.ErrUnsupported),
		errors.Is(err, format.ErrHeaderCRC), errors.Is(err, format.ErrBadField):
		return ErrHeader
	}
	return err
}
