package pipeline

import (
	"cmp"
	"context"
	"io"
	"sync"

	"github.com/headstart/headstart/internal/inflate"
	"github.com/headstart/headstart/internal/procs"
	"github.com/headstart/headstart/internal/rfc1951"
	"github.com/headstart/headstart/internal/strictio"
)

// A chunk is the unit of serial output. Alone, a thread does best with one that
// stays in its own cache; a second thread is worth waking only for more.
const (
	firstChunk    = 64 << 10
	soloChunk     = 256 << 10
	handoverChunk = 1 << 20
	chunksQueued  = 3
)

// A Decoder is a buffered reader of compressed input, from which a container
// reads its framing and has the deflate streams between decoded. It serves one
// goroutine at a time. After a call, one read of the source may still be under way.
//
// The calling goroutine inflates into chunks. Given a second thread, a stream
// that outgrows its first chunks has them summed and written by one goroutine, and
// its input read by another. At a marker, decoding goes parallel as jobs.go describes.
type Decoder struct {
	input
	*decoderMemory
	threads     int
	serialUntil int64 // the input up to here has had its chance in parallel
}

// NewDecoder returns a Decoder for src. Threads of 0 means GOMAXPROCS.
func NewDecoder(src io.Reader, threads int) *Decoder {
	memory := spareMemory.Get().(*decoderMemory)
	return &Decoder{input: input{src: src}, decoderMemory: memory, threads: cmp.Or(threads, procs.Cores())}
}

// A decoderMemory passes from a closed Decoder to a new one, so that many files need no
// more memory than one.
type decoderMemory struct {
	inflater *inflate.Decoder
	chunks   freeList[[]byte]
	jobs     freeList[*job]
}

var spareMemory = sync.Pool{New: func() any { return &decoderMemory{inflater: new(inflate.Decoder)} }}

// Close lets go of the Decoder's memory. It does not close the source, and
// nothing may be inflated after it.
func (d *Decoder) Close() {
	if d.decoderMemory != nil {
		spareMemory.Put(d.decoderMemory)
		d.decoderMemory = nil
	}
}

// An output is the destination, and the tally of what it has taken.
type output struct {
	dst     io.Writer
	sum     Checksum
	summary Summary
	window  []byte // the last bytes written, while jobs run
}

func (o *output) write(p []byte, sum uint32) error {
	o.summary.Plain += int64(len(p))
	o.summary.Sum = sum
	_, err := strictio.Write(o.dst, p)
	return err
}

// A chunk holds a window of history in buf[:start], and new bytes up to end.
type chunk struct {
	buf        []byte
	start, end int
}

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
	r := &serialRun{Decoder: d, output: output{dst: dst, sum: sum, summary: Summary{Sum: sum.of(nil)}}, size: firstChunk}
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
			// The read may wait long, and what is decoded should not.
			if err = r.flush(); err == nil {
				err = r.more()
			}
			if r.writer != nil {
				r.readAhead()
			}
			if err == io.EOF {
				err = io.ErrUnexpectedEOF
			}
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
	if p := c.buf[c.start:c.end]; !discard {
		err = r.write(p, r.sum.extend(r.summary.Sum, p))
	}
	r.chunks.put(c.buf)
	return err
}

// drain returns once everything decoded is written.
func (r *serialRun) drain() error {
	if r.writer != nil {
		err := r.writer.wait()
		if r.writer = nil; err != nil {
			r.chunk.start = r.chunk.end
			return err
		}
	}
	p := r.chunk.buf[r.chunk.start:r.chunk.end]
	r.chunk.start = r.chunk.end
	return r.write(p, r.sum.extend(r.summary.Sum, p))
}
