package format

import (
	"io"
	"strings"

	"github.com/headstart/headstart/internal/codec/lzw"
)

type foreignFormat struct {
	ForeignError
	magic string
	// readByGzip marks a format that gzip -cdf decodes, where it copies the others.
	readByGzip bool
}

var foreignFormats = []foreignFormat{
	{ForeignError{"pack", "GNU gzip"}, "\x1f\x1e", true},
	{ForeignError{"LZH", "GNU gzip"}, "\x1f\xa0", true},
	{ForeignError{"bzip2", "bunzip2"}, "BZh", false},
	{ForeignError{"xz", "unxz"}, "\xfd7zXZ\x00", false},
	{ForeignError{"zstd", "unzstd"}, "\x28\xb5\x2f\xfd", false},
	{ForeignError{"lz4", "unlz4"}, "\x04\x22\x4d\x18", false},
	{ForeignError{"lzip", "lzip -d"}, "LZIP\x01", false},
	{ForeignError{"lzop", "lzop -d"}, "\x89LZO\x00", false},
	{ForeignError{"7z", "7z x"}, "7z\xbc\xaf\x27\x1c", false},
}

// comesNext reports whether the input goes on with magic. It waits for no byte
// after one that differs. A read error is left for the next read to meet.
func (r *Reader) comesNext(magic string) bool {
	for n := 1; n <= len(magic); n++ {
		if p, err := r.in.Peek(n); err != nil || p[n-1] != magic[n-1] {
			return false
		}
	}
	return true
}

// atEnd reports whether the input has ended, as opposed to having more or having failed.
func (r *Reader) atEnd() bool {
	_, err := r.in.Peek(1)
	return err == io.EOF
}

// endsWithin reports whether all that is left is a proper prefix of magic.
func (r *Reader) endsWithin(magic string) bool {
	p, err := r.in.Peek(len(magic))
	return err == io.EOF && strings.HasPrefix(magic, string(p))
}

// detect returns the format of the member that comes next, and consumes nothing.
// Like gzip, it finds a zip only at the start. Zlib has too weak a mark to be
// looked for after another format.
func (r *Reader) detect() (f Format, found bool) {
	atStart := r.in.Offset() == 0
	switch {
	case r.comesNext(gzipMagic), r.comesNext(oldGzipMagic):
		return Gzip, true
	case r.comesNext(lzw.Magic):
		return LZW, true
	case atStart && r.comesNext(zipLocalMagic):
		return Zip, true
	case atStart || r.first.Format == Zlib:
		if p, _ := r.in.Peek(zlibHeaderLen); hasZlibHeader(p) {
			p, _ = r.in.Peek(trialInput)
			return Zlib, r.passesZlibTrial(p)
		}
	}
	return 0, false
}

// detectForeign returns the foreign format that comes next, or nil.
func (r *Reader) detectForeign() *foreignFormat {
	for i := range foreignFormats {
		if r.comesNext(foreignFormats[i].magic) {
			return &foreignFormats[i]
		}
	}
	return nil
}

// explainStart says why the input begins with no member.
func (r *Reader) explainStart() error {
	if foreign := r.detectForeign(); foreign != nil {
		return &ForeignError{foreign.Name, foreign.Command}
	}
	if _, err := r.in.Peek(len(gzipMagic)); err != nil {
		return err
	}
	if err := r.in.Failure(); err != nil {
		return err
	}
	return ErrNotCompressed
}
