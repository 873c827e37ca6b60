package format

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/headstart/headstart/internal/codec/inflate"
)

// Errors that blame the input, for errors.Is. They are worded as gzip words
// them, since scripts match that. No error of this package quotes the input's text.
var (
	ErrNotCompressed = errors.New("not in gzip format")
	ErrTruncated     = errors.New("unexpected end of file")
	ErrCorrupt       = errors.New("invalid compressed data--format violated")
	ErrChecksum      = errors.New("invalid compressed data--crc error")
	ErrLength        = errors.New("invalid compressed data--length error")
	ErrHeaderCRC     = errors.New("header checksum")
	// ErrUnsupported is a method, a flag or encryption in a format that we read.
	ErrUnsupported = errors.New("not supported")
	// ErrBadField is a name or comment that is too long, or cannot be stored.
	ErrBadField = errors.New("bad header field")
)

// Errors that follow complete and verified output. The input holds more than
// was decoded, so it must be kept.
var (
	ErrTrailingGarbage = errors.New("decompression OK, trailing garbage ignored")
	ErrSeveralEntries  = errors.New("has more than one entry--rest ignored")
)

// ErrNoEndMarker follows BGZF members that are all whole and verified. Only the marker
// would show that none is missing, so the error that wraps this one is also ErrTruncated.
var ErrNoEndMarker = errors.New("the BGZF end marker is missing; the file may be incomplete")

// A ForeignError reports a compressed format that we know but do not read.
type ForeignError struct {
	Name    string // such as "bzip2"
	Command string // one that decompresses it
}

func (e *ForeignError) Error() string {
	return fmt.Sprintf("not in gzip format but in %s format -- use %s", e.Name, e.Command)
}

func fieldTooLong(field string, limit int) error {
	return fmt.Errorf("%w: the %s is longer than %d bytes", ErrBadField, field, limit)
}

// Translate turns the errors of the decoders into ours, and leaves others alone. It is
// not for errors of a source or a destination, which may look like the end of the input.
func Translate(err error) error {
	switch {
	case err == io.EOF || err == io.ErrUnexpectedEOF:
		return ErrTruncated
	case errors.Is(err, inflate.ErrCorrupt):
		return fmt.Errorf("%w%s", ErrCorrupt, strings.TrimPrefix(err.Error(), inflate.ErrCorrupt.Error()))
	}
	return err
}
