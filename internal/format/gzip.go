package format

import (
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"strings"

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

func gzipFrame(h Header, level int) (frame, error) {
	header := le.AppendUint32([]byte{gzipMagic[0], gzipMagic[1], methodDeflate, 0}, packTime(h.ModTime))
	var hint byte
	switch {
	case level >= 9:
		hint = hintTightest
	case level == 1:
		hint = hintFastest
	}
	header = append(header, hint, systemUnix)
	for _, field := range []struct {
		what, text string
		flag       byte
	}{{"name", h.Name, flagName}, {"comment", h.Comment, flagComment}} {
		switch {
		case len(field.text) > MaxGzipField:
			return frame{}, fieldTooLong(field.what, MaxGzipField)
		case strings.Contains(field.text, "\x00"):
			return frame{}, fmt.Errorf("%w: the %s holds a zero byte", ErrBadField, field.what)
		case field.text != "":
			header[3] |= field.flag
			header = append(append(header, field.text...), 0)
		}
	}
	return frame{header, parallel.CRC32, func(s parallel.Summary) []byte {
		return le.AppendUint32(le.AppendUint32(nil, s.Sum), uint32(s.Plain))
	}}, nil
}

// A gzipHeader is read anew for each member, into the same memory.
type gzipHeader struct {
	raw                  []byte
	extra, name, comment []byte // parts of raw
}

func (g *gzipHeader) read(in *parallel.Decoder) error {
	*g = gzipHeader{raw: g.raw[:0]}
	fixed, err := g.take(in, gzipFixedLen)
	if err != nil {
		return err
	}
	method, flags := fixed[2], fixed[3]
	switch {
	case method != methodDeflate:
		return fmt.Errorf("unknown method %d -- %w", method, ErrUnsupported)
	case flags&flagEncrypted != 0:
		return fmt.Errorf("is encrypted -- %w", ErrUnsupported)
	case flags&flagsReserved != 0:
		return fmt.Errorf("has flags %#x -- %w", flags, ErrUnsupported)
	}
	if flags&flagExtra != 0 {
		size, err := g.take(in, 2)
		if err != nil {
			return err
		}
		if g.extra, err = g.take(in, int(le.Uint16(size))); err != nil {
			return err
		}
	}
	if flags&flagName != 0 {
		if g.name, err = g.takeText(in, "name"); err != nil {
			return err
		}
	}
	if flags&flagComment != 0 {
		if g.comment, err = g.takeText(in, "comment"); err != nil {
			return err
		}
	}
	if flags&flagHeaderCRC != 0 {
		return g.checkCRC(in)
	}
	return nil
}

func (g *gzipHeader) take(in *parallel.Decoder, n int) ([]byte, error) {
	p, err := take(in, n)
	g.raw = append(g.raw, p...)
	return g.raw[len(g.raw)-len(p):], err
}

func (g *gzipHeader) takeText(in *parallel.Decoder, what string) ([]byte, error) {
	for start := len(g.raw); len(g.raw)-start <= MaxGzipField; {
		b, err := in.ReadByte()
		if err != nil {
			return nil, err
		}
		g.raw = append(g.raw, b)
		if b == 0 {
			return g.raw[start : len(g.raw)-1], nil
		}
	}
	return nil, fieldTooLong(what, MaxGzipField)
}

func (g *gzipHeader) checkCRC(in *parallel.Decoder) error {
	p, err := take(in, 2)
	if err != nil {
		return err
	}
	if stored, computed := le.Uint16(p), uint16(crc32.ChecksumIEEE(g.raw)); stored != computed {
		return fmt.Errorf("%w 0x%04x != computed checksum 0x%04x", ErrHeaderCRC, stored, computed)
	}
	return nil
}

func (g *gzipHeader) format() Format {
	const blockSizeID = 'B' | 'C'<<8
	if len(findExtra(g.extra, blockSizeID)) == 2 {
		return BGZF
	}
	return Gzip
}

func (g *gzipHeader) header() Header {
	return Header{Format: g.format(), Name: string(g.name), Comment: string(g.comment), ModTime: unpackTime(le.Uint32(g.raw[4:]))}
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

// decodeGzip decodes the data and trailer of a member.
func (r *Reader) decodeGzip(ctx context.Context, dst io.Writer) (parallel.Summary, error) {
	s, err := r.in.Inflate(ctx, dst, parallel.CRC32)
	if err != nil {
		return s, err
	}
	trailer, err := take(r.in, gzipTrailerLen)
	switch {
	case err != nil:
	case le.Uint32(trailer) != s.Sum:
		err = ErrChecksum
	case le.Uint32(trailer[4:]) != uint32(s.Plain):
		err = ErrLength
	}
	return s, err
}
