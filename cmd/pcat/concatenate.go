package main

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pcat/internal/catfmt"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/prefetch"
)

var errInputIsOutput = errors.New("input file is output file")

// An operand is a file to copy. A fault in a --files-from list takes the place
// of one, so that it is reported in its turn.
type operand struct {
	prefetch.Source
	name    string
	listErr error
}

// concatenate copies the operands to standard output, and reports whether all
// went well. It goes on after a failed input, and stops at a failed write.
func concatenate(job *readjob.Job, format catfmt.Options) (ok bool) {
	list, err := prefetch.NewList(context.Background(), func(yield func(operand) bool) {
		for name, err := range job.Operands() {
			if !yield(operand{job.Source(name), name, err}) {
				return
			}
		}
	}, job.Prefetch())
	if err != nil {
		job.Printf("%v", err)
		return false
	}
	defer list.Close() //nolint:errcheck // only read from
	job.Watch(list.Stats)

	out := job.Output(os.Stdout)
	outInfo, _ := os.Stdout.Stat() // nil is the same as no file
	dst, flush := io.Writer(out), func() error { return nil }
	if format != (catfmt.Options{}) {
		formatter := catfmt.NewWriter(out, format)
		dst, flush = formatter, formatter.Flush
	}

	ok = true
	for out.Err() == nil {
		next, src, err := list.Next()
		if err == io.EOF {
			break
		}
		if err == nil {
			job.Label(next.name)
			err = errors.Join(copyUnlessOutput(dst, src, outInfo), src.Close())
		}
		switch {
		case next.listErr != nil:
			job.Printf("%v", next.listErr)
			ok = false
		case err != nil && out.Err() == nil:
			job.Printf("%v", diagnostic.About(next.name, err))
			ok = false
		}
	}
	// A network file system may report a failed write only when the file is closed.
	if err := errors.Join(flush(), out.Finish(), os.Stdout.Close()); err != nil {
		job.Printf("write error: %s", diagnostic.Cause(err))
		return false
	}
	return ok
}

// copyUnlessOutput refuses an input that would feed on its own copy until the
// disk is full. As in GNU cat, one with nothing left to read is harmless.
func copyUnlessOutput(dst io.Writer, src *prefetch.Reader, output fs.FileInfo) error {
	if output != nil && output.Mode().IsRegular() {
		input, err := src.Stat()
		if err != nil {
			return err
		}
		if os.SameFile(input, output) {
			if offset, err := src.Seek(0, io.SeekCurrent); err != nil || offset < input.Size() {
				return errInputIsOutput
			}
			return nil
		}
	}
	_, err := src.WriteTo(dst)
	return err
}
