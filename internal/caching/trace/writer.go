package trace

import (
	"bufio"
	"io"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// A Writer writes a trace. It is safe for concurrent use, and hands only whole
// lines to its destination, so a trace that is still growing can be read.
type Writer struct {
	mu   sync.Mutex
	out  *bufio.Writer
	line []byte
}

// NewWriter returns a Writer that buffers its lines until Flush.
func NewWriter(dst io.Writer) *Writer { return &Writer{out: bufio.NewWriter(dst)} }

// Record notes a read of size bytes of a file, whose path has forward slashes.
// If writing fails, Flush says so.
func (w *Writer) Record(path string, size int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	line := w.line[:0]
	if needsQuotes(path) {
		line = strconv.AppendQuote(line, path)
	} else {
		line = append(line, path...)
	}
	w.line = append(strconv.AppendInt(append(line, '\t'), size, 10), '\n')
	if len(w.line) > w.out.Available() {
		_ = w.out.Flush()
	}
	_, _ = w.out.Write(w.line)
}

// Flush writes out all lines, and returns the first error since NewWriter.
func (w *Writer) Flush() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.out.Flush()
}

func needsQuotes(path string) bool {
	return strings.HasPrefix(path, `"`) || strings.TrimSpace(path) != path || !utf8.ValidString(path) ||
		strings.ContainsFunc(path, func(r rune) bool { return !strconv.IsPrint(r) })
}
