package parallel

import (
	"cmp"
	"context"
	"io"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A chunk is the unit of serial output. Alone, a thread does best with one that
// stays in its own cache; a second thread is worth waking only for more.
const (
	firstChunk    = 64 << 10
	soloChunk     = 256 << 10
	handoverChunk = 1 << 20
	chunksQueued  = 3
)

// A chunk holds a window of history in buf[:start], and new bytes up to end.
type chunk struct {
	buf        []byte
	start, end int
}

// fresh returns the new bytes.
func (c chunk) fresh() []byte { return c.buf[c.start:c.end] }

// window returns the history for whatever follows the chunk.
func (c chunk) window() []byte { return c.buf[max(c.end-rfc1951.WindowSize, 0):c.end] }

// A serialRun is the state of one call to Inflate.
type serialRun struct {
	*Decoder
	output
	chunk  chunk
	size   int // of the next chunk
	writer *orderedWriter[chunk]
}

// Inflate decodes one raw deflate stream to dst, and leaves the input on the byte
// after it. All that could be decoded is written before it returns, also with an
// error. That is io.ErrUnexpectedEOF, one that wraps inflate.ErrCorrupt, or an
// error of the source, dst or ctx as it is.
func (d *Decoder) Inflate(ctx context.Context, dst io.Writer, sum Checksum) (Summary, error) {
	d.inflater.Reset()
	start := d.Offset()
	r := &d.serial
	*r = serialRun{Decoder: d, output: newOutput(dst, sum), size: firstChunk}
	r.chunk = r.newChunk(nil)
	err := r.decode(ctx)
	err = cmp.Or(r.drain(), err)
	r.chunks.put(r.chunk.buf)
	r.summary.Packed = d.Offset() - start
	return r.summary, err
}

func (r *serialRun) decode(ctx context.Context) error {
	for ctx.Err() == nil {
		end, used, stop, err := r.inflater.Decode(r.chunk.buf, r.chunk.end, r.unread())
		r.chunk.end = end
		r.skip(used)
		switch stop {
		case inflate.End:
			return nil
		case inflate.NeedOutput:
			r.grow()
			err = r.flush()
		case inflate.NeedInput:
			err = r.refill()
		case inflate.Marker:
			if r.mayRunAhead() {
				err = r.decodeGroups(ctx)
			}
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// refill gets more input for a stream that has not ended.
func (r *serialRun) refill() error {
	// The read may wait long, and what is decoded should not.
	if err := r.flush(); err != nil {
		return err
	}
	if err := r.more(); err == io.EOF {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	if r.writer != nil {
		r.readAhead()
	}
	return nil
}

// grow makes the next chunks larger, since one was filled.
func (r *serialRun) grow() {
	switch {
	case r.size < soloChunk:
		r.size = soloChunk
	case r.threads > 1:
		r.size = handoverChunk
	}
}

func (r *serialRun) newChunk(window []byte) chunk {
	size := rfc1951.WindowSize + r.size
	buf, _ := r.chunks.take()
	if len(buf) < size {
		buf = make([]byte, size)
	}
	n := copy(buf, window)
	return chunk{buf, n, n}
}

// flush sends the chunk on its way and starts the next.
func (r *serialRun) flush() error {
	full := r.chunk
	if full.end == full.start {
		return nil
	}
	if r.writer == nil && r.size == handoverChunk {
		r.writer = startOrderedWriter(chunksQueued-1, r.writeChunk)
	}
	if r.writer == nil {
		// The freed buffer comes straight back, still in the CPU's cache.
		err := r.writeChunk(full, false)
		r.chunk = r.newChunk(full.window())
		return err
	}
	r.chunk = r.newChunk(full.window())
	if !r.writer.add(full) {
		return r.drain()
	}
	return nil
}

func (r *serialRun) writeChunk(c chunk, discard bool) (err error) {
	if !discard {
		err = r.sumAndWrite(c.fresh())
	}
	r.chunks.put(c.buf)
	return err
}

// drain returns once everything decoded is written.
func (r *serialRun) drain() error {
	rest := r.chunk.fresh()
	r.chunk.start = r.chunk.end
	if writer := r.writer; writer != nil {
		r.writer = nil
		if err := writer.wait(); err != nil {
			return err
		}
	}
	return r.sumAndWrite(rest)
}
