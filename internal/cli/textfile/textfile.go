// Package textfile reads the lines of a file that a person may have typed or
// saved from an editor, so that every such form gives the same lines.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// maxLine is the greatest length of a line, in bytes.
const maxLine = 1 << 20

const byteOrderMark = "\ufeff"

// ErrBinary is the cause reported for a line that holds a NUL byte.
var ErrBinary = errors.New("holds a NUL byte, so this is not text")

// LineError is a fault in one line.
type LineError struct {
	Line int // from 1
	Err  error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }

func (e *LineError) Unwrap() error { return e.Err }

// Scanner yields the lines that are not blank. Lines end in LF, CRLF, CR or
// the end of input. UTF-16 and UTF-32 are converted to UTF-8 and byte-order
// marks are dropped; all other bytes, spaces included, pass unchanged. A line
// is yielded as soon as its end arrives.
type Scanner struct {
	src     io.Reader
	lines   *bufio.Scanner // nil until the first Scan
	text    []byte
	number  int
	afterCR bool // an LF that comes next belongs to the previous line
	err     error
}

// NewScanner returns a Scanner that reads nothing before the first Scan.
func NewScanner(src io.Reader) *Scanner { return &Scanner{src: src} }

// Scan moves to the next line and reports whether there is one.
func (s *Scanner) Scan() bool {
	if s.lines == nil {
		s.lines = bufio.NewScanner(decode(s.src))
		s.lines.Buffer(nil, maxLine+len("\r\n"))
		s.lines.Split(s.split)
	}
	for s.err == nil && s.lines.Scan() {
		s.number++
		// Joining files leaves marks at the start of later lines too.
		s.text = bytes.TrimPrefix(s.lines.Bytes(), []byte(byteOrderMark))
		if bytes.IndexByte(s.text, 0) >= 0 {
			s.err = &LineError{s.number, ErrBinary}
		} else if len(bytes.TrimSpace(s.text)) > 0 {
			return true
		}
	}
	return false
}

// Text returns the current line without its ending.
func (s *Scanner) Text() string { return string(s.text) }

// Line returns the current line's number, from 1, counting blank lines.
func (s *Scanner) Line() int { return s.number }

// Err returns what stopped the Scanner: nil at the end of input, a
// [*LineError], or the source's own error.
func (s *Scanner) Err() error {
	if s.err != nil || s.lines == nil {
		return s.err
	}
	if errors.Is(s.lines.Err(), bufio.ErrTooLong) {
		return &LineError{s.number + 1, fmt.Errorf("longer than %d bytes", maxLine)}
	}
	return s.lines.Err()
}

func (s *Scanner) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	start := 0
	if s.afterCR && len(data) > 0 && data[0] == '\n' {
		start = 1
	}
	for end := start; end < len(data); end++ {
		if c := data[end]; c == '\n' || c == '\r' {
			s.afterCR = c == '\r'
			return end + 1, data[start:end], nil
		}
	}
	// The source's error may have cut the last line short.
	if atEOF && start < len(data) && s.lines.Err() == nil {
		return len(data), data[start:], nil
	}
	return 0, nil, nil
}
