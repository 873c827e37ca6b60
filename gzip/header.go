package gzip

import (
	"bytes"
	"compress/gzip"
	"unicode"
	"unicode/utf8"

	"github.com/headstart/headstart/internal/format"
)

// A Header holds the metadata of a gzip member. It is the type of compress/gzip.
//
// The format asks for Latin-1 in Name and Comment, but most programs store a file's name
// as it is. So a text is written as Latin-1 if it can be, and otherwise unchanged. It is
// read unchanged if it is valid UTF-8, and otherwise as Latin-1. It may be 1 MiB long, and
// may not hold a zero byte. A Name that was read may be any path: check it before use.
type Header = gzip.Header

const unknownSystem = 255

func encodeHeader(h *Header) format.GzipFields {
	return format.GzipFields{Name: encodeText(h.Name), Comment: encodeText(h.Comment), Extra: h.Extra, ModTime: h.ModTime, System: h.OS}
}

// decodeHeader takes over the strings of an earlier header that are the same, to spare their allocation.
func decodeHeader(g *format.GzipHeader, earlier *Header) Header {
	return Header{
		Name: decodeText(g.Name, earlier.Name), Comment: decodeText(g.Comment, earlier.Comment),
		Extra: bytes.Clone(g.Extra), ModTime: g.ModTime(), OS: g.System(),
	}
}

func encodeText(text string) string {
	letters := 0
	for _, r := range text {
		if r > unicode.MaxLatin1 { // so is a byte that is not UTF-8
			return text
		}
		letters++
	}
	if letters == len(text) {
		return text
	}
	latin1 := make([]byte, 0, letters)
	for _, r := range text {
		latin1 = append(latin1, byte(r))
	}
	return string(latin1)
}

func decodeText(raw []byte, earlier string) string {
	switch {
	case !utf8.Valid(raw):
		text := make([]byte, 0, 2*len(raw))
		for _, b := range raw {
			text = utf8.AppendRune(text, rune(b))
		}
		return string(text)
	case string(raw) == earlier:
		return earlier
	}
	return string(raw)
}
