package format

import (
	"fmt"
	"hash/crc32"
	"io"
	"time"
)

// A GzipHeader is read anew for each member, into the same memory.
type GzipHeader struct {
	// IgnoreFlags accepts the flags that RFC 1952 reserves, as compress/gzip does.
	IgnoreFlags bool

	raw                  []byte
	Extra, Name, Comment []byte // parts of raw; nil if absent
}

// read leaves the magic to the caller. If the input ends first, the error is io.EOF.
func (g *GzipHeader) read(in peeker) error {
	g.raw, g.Extra, g.Name, g.Comment = g.raw[:0], nil, nil, nil
	fixed, err := g.take(in, gzipFixedLen)
	if err != nil {
		return err
	}
	method, flags := fixed[2], fixed[3]
	switch {
	case method != methodDeflate:
		return fmt.Errorf("unknown method %d -- %w", method, ErrUnsupported)
	case g.IgnoreFlags:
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
		if g.Extra, err = g.take(in, int(le.Uint16(size))); err != nil {
			return err
		}
	}
	if flags&flagName != 0 {
		if g.Name, err = g.takeText(in, "name"); err != nil {
			return err
		}
	}
	if flags&flagComment != 0 {
		if g.Comment, err = g.takeText(in, "comment"); err != nil {
			return err
		}
	}
	if flags&flagHeaderCRC != 0 {
		return g.checkCRC(in)
	}
	return nil
}

func (g *GzipHeader) take(in peeker, n int) ([]byte, error) {
	p, err := take(in, n)
	g.raw = append(g.raw, p...)
	return g.raw[len(g.raw)-len(p):], err
}

func (g *GzipHeader) takeText(in peeker, what string) ([]byte, error) {
	for start := len(g.raw); len(g.raw)-start <= MaxGzipField; {
		if p, err := g.take(in, 1); err != nil {
			return nil, err
		} else if p[0] == 0 {
			return g.raw[start : len(g.raw)-1], nil
		}
	}
	return nil, fieldTooLong(what, MaxGzipField)
}

func (g *GzipHeader) checkCRC(in peeker) error {
	p, err := take(in, 2)
	if err != nil {
		return err
	}
	if stored, computed := le.Uint16(p), uint16(crc32.ChecksumIEEE(g.raw)); stored != computed {
		return fmt.Errorf("%w 0x%04x != computed checksum 0x%04x", ErrHeaderCRC, stored, computed)
	}
	return nil
}

// ModTime is zero if the header has no time.
func (g *GzipHeader) ModTime() time.Time { return unpackTime(le.Uint32(g.raw[4:])) }

// System returns the number of the operating system.
func (g *GzipHeader) System() byte { return g.raw[gzipFixedLen-1] }

// IsBGZF reports whether the header states its member's size, as BGZF does.
func (g *GzipHeader) IsBGZF() bool {
	const blockSizeID = 'B' | 'C'<<8
	return len(findExtra(g.Extra, blockSizeID)) == 2
}

func (g *GzipHeader) format() Format {
	if g.IsBGZF() {
		return BGZF
	}
	return Gzip
}

// Parse reads the header at the start of p, and returns its length. The error is
// ErrTruncated if p ends inside it, and ErrNotCompressed if p starts with something else.
func (g *GzipHeader) Parse(p []byte) (n int, err error) {
	if magic := p[:min(len(p), len(gzipMagic))]; string(magic) != gzipMagic[:len(magic)] {
		return 0, ErrNotCompressed
	}
	rest := memoryInput(p)
	err = g.read(&rest)
	return len(p) - len(rest), Translate(err)
}

type memoryInput []byte

func (m *memoryInput) Peek(n int) ([]byte, error) {
	if n > len(*m) {
		return *m, io.EOF
	}
	return (*m)[:n], nil
}

func (m *memoryInput) Discard(n int) (int, error) {
	p, err := m.Peek(n)
	*m = (*m)[len(p):]
	return len(p), err
}
