package readjob

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/textfile"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// Operands yields the operands of the command line and then those of each
// --files-from list, which is read only as far as needed. With neither, it
// yields "-". In a list, "-" is a file like any other, and comes as "./-".
//
// An error names the list and ends it. Range over the result only once.
func (j *Job) Operands() iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		for _, operand := range j.operands {
			if !yield(operand, nil) {
				return
			}
		}
		more := true
		emit := func(name string) bool {
			if name == "-" {
				name = "./-"
			}
			more = yield(name, nil)
			return more
		}
		for _, list := range j.lists {
			read := readLines
			if j.flags.null {
				read = readNullEnded
			}
			if err := read(inherited.Input{File: list.file}, emit); err != nil {
				more = yield("", diagnostic.About(list.name, err))
			}
			if !more {
				return
			}
		}
	}
}

// A nameList is an open --files-from list.
type nameList struct {
	name string
	file *os.File
}

// openLists runs before any work, so that a mistyped name costs nothing.
func (j *Job) openLists() error {
	for _, name := range j.flags.lists {
		file := os.Stdin
		if name != "-" {
			var err error
			if file, err = inherited.Open(name); err != nil {
				return diagnostic.About(name, err)
			}
		}
		j.lists = append(j.lists, nameList{name, file})
	}
	return nil
}

func (j *Job) closeLists() {
	for _, list := range j.lists {
		if list.file != os.Stdin {
			_ = list.file.Close() // only read from
		}
	}
}

func readLines(list io.Reader, emit func(string) bool) error {
	lines := textfile.NewScanner(list)
	for lines.Scan() {
		if !emit(lines.Text()) {
			return nil
		}
	}
	if errors.Is(lines.Err(), textfile.ErrBinary) {
		return fmt.Errorf("%w; for NUL-ended names, add --null", lines.Err())
	}
	return lines.Err()
}

// readNullEnded takes names byte for byte.
func readNullEnded(list io.Reader, emit func(string) bool) error {
	const longestName = 64 << 10 // beyond any system's limit
	names := bufio.NewReaderSize(list, longestName)
	for number := 1; ; number++ {
		entry, err := names.ReadSlice(0)
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			return fmt.Errorf("name %d is longer than %d bytes; --null wants a NUL after each name", number, longestName)
		case err != nil && err != io.EOF:
			return err
		case err == io.EOF && number == 1 && bytes.HasSuffix(entry, []byte("\n")):
			return errors.New("holds lines and no NUL; leave out --null")
		}
		name := strings.TrimSuffix(string(entry), "\x00")
		if name != "" && !emit(name) {
			return nil
		}
		if err == io.EOF {
			return nil
		}
	}
}
