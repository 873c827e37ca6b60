package format

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/headstart/headstart/internal/parallel"
)

const (
	gzipMagic      = "\x1f\x8b"
	oldGzipMagic   = "\x1f\x9e" // gzip 0.5
	gzipFixedLen   = 10
	gzipTrailerLen = 8
	methodDeflate  = 8
	systemUnix     = 3

	flagHeaderCRC = 1 << 1
	flagExtra     = 1 << 2
	flagName      = 1 << 3
	flagComment   = 1 << 4
	flagEncrypted = 1 << 5
	flagsReserved = 3 << 6

	hintTightest = 2
	hintFastest  = 4
)

// GzipFields are the contents of a gzip header. The texts are raw bytes.
type GzipFields struct {
	Name, Comment string
	Extra         []byte // nil for none
	ModTime       time.Time
	System        byte
}

func appendGzipHeader(header []byte, h GzipFields, level int) ([]byte, error) {
	const flagsAt = 3
	var hint byte
	switch {
	case level >= 9:
		hint = hintTightest
	case level == 1:
		hint = hintFastest
	}
	flags := len(header) + flagsAt
	header = le.AppendUint32(append(header, gzipMagic[0], gzipMagic[1], methodDeflate, 0), packTime(h.ModTime))
	header = append(header, hint, h.System)
	if len(h.Extra) > math.MaxUint16 {
		return nil, fieldTooLong("extra field", math.MaxUint16)
	} else if h.Extra != nil {
		header[flags] |= flagExtra
		header = append(le.AppendUint16(header, uint16(len(h.Extra))), h.Extra...)
	}
	for _, field := range []struct {
		what, text string
		flag       byte
	}{{"name", h.Name, flagName}, {"comment", h.Comment, flagComment}} {
		switch {
		case len(field.text) > MaxGzipField:
			return nil, fieldTooLong(field.what, MaxGzipField)
		case strings.Contains(field.text, "\x00"):
			return nil, fmt.Errorf("%w: the %s holds a zero byte", ErrBadField, field.what)
		case field.text != "":
			header[flags] |= field.flag
			header = append(append(header, field.text...), 0)
		}
	}
	return header, nil
}

func appendGzipTrailer(out []byte, s parallel.Summary) []byte {
	return le.AppendUint32(le.AppendUint32(out, s.Sum), uint32(s.Plain))
}

// checkGzipTrailer compares a trailer with what was decoded.
func checkGzipTrailer(trailer []byte, s parallel.Summary) error {
	switch {
	case le.Uint32(trailer) != s.Sum:
		return ErrChecksum
	case le.Uint32(trailer[4:]) != uint32(s.Plain):
		return ErrLength
	}
	return nil
}

// findExtra returns the data of one extra field, or nil. Gzip and zip both list
// them as an identifier, a length and the data.
func findExtra(extra []byte, id uint16) []byte {
	for len(extra) >= 4 {
		end := 4 + int(le.Uint16(extra[2:]))
		if end > len(extra) {
			break
		}
		if le.Uint16(extra) == id {
			return extra[4:end]
		}
		extra = extra[end:]
	}
	return nil
}
