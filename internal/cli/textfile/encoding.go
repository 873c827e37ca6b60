package textfile

import (
	"bufio"
	"bytes"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode converts src to UTF-8. It waits for no more input than the shortest line
// holds: two bytes, or four if those may begin a wider encoding.
func decode(src io.Reader) io.Reader {
	buffered := bufio.NewReader(src)
	head, err := buffered.Peek(2)
	if err == nil && (head[0] == 0 || head[1] == 0 || head[0] >= 0xfe) {
		head, err = buffered.Peek(4)
	}
	src = buffered
	if err != nil { // Peek has used it up, and a terminal would not say it again
		src = io.MultiReader(bytes.NewReader(head), failedReader{err})
	}
	if wide := wideEncoding(string(head)); wide != nil {
		return wide.NewDecoder().Reader(src)
	}
	return src
}

// wideEncoding tells UTF-16 and UTF-32 by a byte-order mark, or returns nil. Without a
// mark it takes two characters from Latin-1, each with its zero byte, to show UTF-16.
// One is not enough: the output of "find . -print0" starts with a dot and a zero.
func wideEncoding(head string) encoding.Encoding {
	zerosAt := func(i, j int) bool {
		return len(head) == 4 && head[i] == 0 && head[j] == 0 && strings.Count(head, "\x00") == 2
	}
	switch {
	case head == "\xff\xfe\x00\x00", head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case strings.HasPrefix(head, "\xff\xfe"), zerosAt(1, 3):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(head, "\xfe\xff"), zerosAt(0, 2):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

type failedReader struct{ err error }

func (r failedReader) Read([]byte) (int, error) { return 0, r.err }
