// Package inherited handles the descriptors that a command gets from its caller: the
// standard streams, which other processes share, and those that are named like /dev/fd/3.
package inherited

import (
	"io"
	"os"
)

// Any process that shares a pipe or terminal with us can make it non-blocking at any time,
// as ssh and Node.js do. Package os looks at that mode only at the start, and afterwards
// reports EAGAIN as an error. Changing the mode back would break the other process, so
// these types wait until the descriptor is ready, and try again.

// Stdout returns standard output as an Output.
func Stdout() Output { return Output{os.Stdout} }

// Stderr returns standard error as an Output.
func Stderr() Output { return Output{os.Stderr} }

// An Output writes to a file that may become non-blocking.
type Output struct{ File *os.File }

// Write writes all of p, or returns an error.
func (o Output) Write(p []byte) (n int, err error) {
	for {
		count, err := o.File.Write(p[n:])
		if n += count; !awaitRetry(o.File, err, writable) {
			return n, err
		}
	}
}

// An Input reads a file that may become non-blocking. It embeds the file, so that a
// regular one can still be read at offsets and be given hints.
type Input struct{ *os.File }

// Read waits for some bytes, the end of the file, or an error.
func (in Input) Read(p []byte) (int, error) {
	for {
		if n, err := in.File.Read(p); !awaitRetry(in.File, err, readable) {
			return n, err
		}
	}
}

// WriteTo hides the file's own method, by which io.Copy would bypass Read.
func (in Input) WriteTo(w io.Writer) (int64, error) { return io.Copy(w, struct{ io.Reader }{in}) }

// Close leaves the file open, since "-" may be named again.
func (Input) Close() error { return nil }
