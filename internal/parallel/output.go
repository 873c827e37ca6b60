package parallel

import (
	"io"
	"time"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/sys"
)

// writesQueued evens out a destination that takes its bytes in bursts.
const writesQueued = 8

// An Output is the destination of a copy from a Decoder. It writes on the caller's
// goroutine, which is fastest, until that proves slow. From then on a helper writes
// copies of the chunks, while the caller decodes the next.
type Output struct {
	decoder    *Decoder
	dst        io.Writer
	mayOverlap bool
	stopwatch  stopwatch
	written    int64
	err        error

	writer  *helper // nil while the caller writes
	inbox   chan *buffer
	results chan writeResult
	queued  int
}

type writeResult struct {
	n   int
	err error
}

// NewOutput returns an Output for dst, which must be closed.
func (d *Decoder) NewOutput(dst io.Writer) Output {
	return Output{decoder: d, dst: dst, mayOverlap: d.mayUseHelpers()}
}

// Write implements io.Writer, but an error may be that of an earlier write.
func (o *Output) Write(p []byte) (int, error) {
	switch {
	case len(p) == 0:
	case len(p) > rfc1951.WindowSize+largeChunk || !o.mayOverlap:
		// That is the output of a job, and the workers go on meanwhile.
		o.collect(0)
		o.writeHere(p)
	case o.writer != nil:
		o.enqueue(p)
	default:
		began := time.Now()
		if o.writeHere(p); o.stopwatch.isSlow(began, len(p)) && o.decoder.mayReadEarly() {
			o.startWriter()
		}
	}
	if o.err != nil {
		return 0, o.err
	}
	return len(p), nil
}

func (o *Output) writeHere(p []byte) {
	if o.err == nil {
		n, err := sys.WriteAll(o.dst, p)
		o.written, o.err = o.written+int64(n), err
	}
}

func (o *Output) startWriter() {
	dst, inbox, results := o.dst, make(chan *buffer, writesQueued), make(chan writeResult, writesQueued)
	o.writer, o.inbox, o.results = new(helper), inbox, results
	o.writer.start(func() {
		defer close(results)
		for b := range inbox {
			n, err := sys.WriteAll(dst, b.bytes)
			free(&b)
			if results <- (writeResult{n, err}); err != nil {
				return
			}
		}
	})
}

func (o *Output) enqueue(p []byte) {
	if o.collect(writesQueued - 1); o.err == nil {
		b := newBuffer(len(p))
		b.bytes = append(b.bytes, p...)
		o.queued++
		o.inbox <- b
	}
}

// collect takes the results that are there, and waits until at most so many writes are queued.
func (o *Output) collect(most int) {
	for o.err == nil && (o.queued > most || len(o.results) > 0) {
		result, ok := <-o.results
		if !ok {
			result.err = errHelperEnded
		}
		o.queued--
		o.written, o.err = o.written+int64(result.n), result.err
	}
}

// Close waits for all writes. It returns how much the destination took, and its first error.
// It may be called again.
func (o *Output) Close() (written int64, err error) {
	if writer := o.writer; writer != nil {
		o.collect(0)
		o.writer = nil
		close(o.inbox)
		writer.wait()
	}
	return o.written, o.err
}
