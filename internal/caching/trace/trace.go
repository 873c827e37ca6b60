// Package trace reads and writes records of which files were read.
//
// A trace has a line for each read of a whole file: the path, a tab and the size
// in bytes. A path that would not survive as it is stands in double quotes, with
// Go's escapes. Other lines that start with # are comments. This is version 1,
// which needs no mark; a later one must begin with "# headstart trace N".
//
// A web server's access log, in the common or the combined format, is read as the
// trace of the files that it sent. Either may be gzipped.
package trace

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"

	"github.com/headstart/headstart/internal/cli/textfile"
	"github.com/headstart/headstart/internal/format"
)

// A Read is one line of a trace.
type Read struct {
	File int // an index of Trace.Paths
	Size int64
}

// A Trace is a series of reads. Its zero value is empty.
type Trace struct {
	Paths []string // cleaned, in the order of their first reads
	Reads []Read
	// Skipped counts the requests of an access log that sent no file.
	Skipped int

	files map[string]int
}

// Add appends a read.
func (t *Trace) Add(name string, size int64) {
	name = path.Clean(name)
	file, known := t.files[name]
	if !known {
		if t.files == nil {
			t.files = map[string]int{}
		}
		file = len(t.Paths)
		t.files[name], t.Paths = file, append(t.Paths, name)
	}
	t.Reads = append(t.Reads, Read{file, size})
}

// ErrEmpty is returned for input that holds no read.
var ErrEmpty = errors.New("holds no reads: expected lines of path<TAB>size, or an access log with successful GETs")

// Load parses the named file, or standard input for "-". Its errors name the file.
func Load(name string) (*Trace, error) {
	src := os.Stdin
	if name == "-" {
		name = "standard input"
	} else {
		var err error
		if src, err = os.Open(name); err != nil {
			return nil, err
		}
		defer func() { _ = src.Close() }()
	}
	t, err := Parse(src)
	if _, named := errors.AsType[*os.PathError](err); err != nil && !named {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return t, err
}

// gzipFirstByte begins no text, since a Writer quotes control characters.
const gzipFirstByte = 0x1f

// Parse reads a trace or an access log. It stops with a *textfile.LineError at the
// first line that it cannot understand.
func Parse(src io.Reader) (*Trace, error) {
	in := bufio.NewReader(src)
	start, err := in.Peek(1)
	switch {
	case err == io.EOF:
		return nil, ErrEmpty
	case err != nil:
		return nil, err
	case start[0] != gzipFirstByte:
		return parseText(in)
	}
	text, decoded := io.Pipe()
	defer func() { _ = text.Close() }()
	go func() {
		r := format.NewReader(in, 1)
		defer r.Close()
		_, err := r.Decode(context.Background(), decoded)
		decoded.CloseWithError(err)
	}()
	return parseText(text)
}

func parseText(src io.Reader) (*Trace, error) {
	t := new(Trace)
	lines := textfile.NewScanner(src)
	for lines.Scan() {
		if err := t.addLine(lines.Text()); err != nil {
			return nil, &textfile.LineError{Line: lines.Line(), Err: err}
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(t.Reads) == 0 {
		return nil, ErrEmpty
	}
	return t, nil
}
