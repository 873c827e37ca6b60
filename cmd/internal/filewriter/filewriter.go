// Package filewriter writes a command's results to a file or pipe. It counts bytes
// and time, widens busy pipes, and on request limits the rate or keeps what it
// writes out of the page cache.
package filewriter

import (
	"os"
	"sync/atomic"
	"time"

	"github.com/headstart/headstart/internal/sys/inherited"
	"github.com/headstart/headstart/internal/sys/pipes"
)

// Meter sums the work of any number of Writers.
type Meter struct {
	bytes, nanoseconds atomic.Int64
}

// Bytes returns how much has been written.
func (m *Meter) Bytes() int64 { return m.bytes.Load() }

// Waited returns the time spent in writes.
func (m *Meter) Waited() time.Duration { return time.Duration(m.nanoseconds.Load()) }

// Options says what a Writer does besides writing.
type Options struct {
	Meter      *Meter // may be nil
	DropBehind bool   // leave the page cache as it was found
	Rate       int64  // most bytes a second; 0 for no limit
}

// Writer is an unbuffered io.Writer for one goroutine at a time.
type Writer struct {
	out     inherited.Output
	widener *pipes.Widener
	meter   *Meter
	dropper *dropper // nil unless DropBehind applies to a regular file
	pacer   *pacer   // nil without a limit
	err     error
}

// New returns a Writer to f, which it never closes.
func New(f *os.File, opts Options) *Writer {
	w := &Writer{out: inherited.Output{File: f}, widener: pipes.NewWidener(f), meter: opts.Meter}
	if w.meter == nil {
		w.meter = new(Meter)
	}
	if opts.DropBehind {
		w.dropper = newDropper(f)
	}
	if opts.Rate > 0 {
		w.pacer = &pacer{rate: opts.Rate}
	}
	return w
}

// Write writes all of p. After a failure, every call returns the same error.
func (w *Writer) Write(p []byte) (n int, err error) {
	defer w.account(time.Now())
	for n < len(p) && w.err == nil {
		piece := p[n:]
		if w.dropper != nil {
			piece = piece[:min(len(piece), window)]
		}
		if w.pacer != nil {
			piece = piece[:w.pacer.admit(len(piece))]
		}
		var count int
		count, w.err = w.out.Write(piece)
		n += count
		w.widener.Moved(count)
		w.meter.bytes.Add(int64(count))
		if w.dropper != nil && w.err == nil {
			w.err = w.dropper.advance(count)
		}
	}
	return n, w.err
}

func (w *Writer) account(start time.Time) { w.meter.nanoseconds.Add(int64(time.Since(start))) }

// Err returns the error that a write has met, which tells a copy's failed
// output from its failed input.
func (w *Writer) Err() error { return w.err }

// Finish must follow the last Write and precede closing the file. It drops what
// is still cached, if asked to. An error means that data may have been lost.
func (w *Writer) Finish() error {
	if w.dropper != nil && w.err == nil {
		defer w.account(time.Now())
		w.err = w.dropper.finish()
	}
	return w.err
}
