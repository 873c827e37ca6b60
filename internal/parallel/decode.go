package parallel

import (
	"io"
	"sync"

	"github.com/headstart/headstart/internal/codec/inflate"
)

// A Decoder is a buffered reader of compressed input, from which a format reads its
// framing and has the deflate streams between decoded. It serves one goroutine at a time.
//
// The caller decodes by itself (serial.go) until it finds a place where the input
// can be cut into jobs (jobs.go).
type Decoder struct {
	input
	workers Workers
	copying bool  // see BeginCopy
	decoded int64 // in all streams so far

	// The current stream.
	sum     Checksum
	summary Summary
	start   int64
	follows int // bytes of framing that are sure to come after it

	inflater *inflate.Decoder
	chunk    *buffer // a window of history, then the bytes that were returned last
	starved  bool    // the inflater has asked for more input

	jobRun
}

var spareInflaters = sync.Pool{New: func() any { return new(inflate.Decoder) }}

func newInflater() *inflate.Decoder { return spareInflaters.Get().(*inflate.Decoder) }

func freeInflater(inflater **inflate.Decoder) {
	if *inflater != nil {
		spareInflaters.Put(*inflater)
		*inflater = nil
	}
}

// Reset drops the current input, and starts on src. All Workers that one Decoder is given
// must have the same pool.
func (d *Decoder) Reset(src io.Reader, workers Workers) {
	d.release(false)
	*d = Decoder{input: input{source: newSource(src), maxRead: smallRead}, workers: workers, jobRun: jobRun{jobs: d.jobs}}
}

// SetWorkers changes the workers for the jobs to come.
func (d *Decoder) SetWorkers(workers Workers) { d.workers = workers }

// BeginCopy says that the caller will not pause before Close, so that large buffers pay.
// If it will also take the source to its end, a helper may read ahead, and an
// io.ByteReader need not be left at an exact place.
func (d *Decoder) BeginCopy(toTheEnd bool) {
	d.copying, d.maxRead, d.readSize = true, largeRead, max(d.readSize, smallRead)
	if toTheEnd {
		d.source.readFreely()
		d.mayPrefetch = d.source.kind == inexact && d.mayUseHelpers()
	}
}

// helpersSize is the most that the helpers of a copy hold, with the Decoder's large buffers.
const helpersSize = (readsAhead + writesQueued + 5) * (headroom + largeRead)

func (d *Decoder) mayUseHelpers() bool {
	// The limit comes first, since asking for the number of cores takes a lock.
	return d.workers.limit != 1 && (d.workers.memory == 0 || d.workers.memory >= helpersSize) &&
		(d.workers.isShared() || d.workers.Threads() > 1)
}

// mayReadEarly reports whether the source may be read before all that was decoded has been
// delivered. If it pauses then, and the delivery fails, that read may never end. A command
// can leave it and exit. A library may neither leave it nor wait for it.
func (d *Decoder) mayReadEarly() bool {
	return d.mayPrefetch && !d.workers.isShared() || d.source.neverPauses()
}

// Close frees the Decoder's memory, and leaves an io.ByteReader right after the last byte
// that was consumed. Only Reset may follow. It does not close the source.
func (d *Decoder) Close() {
	d.StopJobs()
	d.source.giveBack(len(d.unread()))
	d.release(true)
}

// Abandon is Close for a caller that is done with the source, and will not wait for it.
// One read may still be under way.
func (d *Decoder) Abandon() { d.release(false) }

func (d *Decoder) release(wait bool) {
	d.StopJobs()
	d.skip(len(d.unread()))
	d.Rest()
	d.stopPrefetcher(wait)
}

// Rest frees the memory that is not needed between two streams, and with it the bytes that
// Next returned last.
func (d *Decoder) Rest() {
	d.freeCurrentJob()
	freeInflater(&d.inflater)
	free(&d.chunk)
	if len(d.unread()) == 0 {
		free(&d.buf)
		d.next = 0
	}
}

// Sync takes from a *bufio.Reader or *bytes.Buffer the bytes that have been consumed.
func (d *Decoder) Sync() { d.source.consume(len(d.unread())) }

// StartStream makes Next decode one raw deflate stream. At least so many bytes follow it.
func (d *Decoder) StartStream(sum Checksum, follows int) {
	d.begin(sum)
	d.follows, d.starved = follows, false
	if d.inflater != nil {
		d.inflater.Reset()
	}
	if d.chunk != nil {
		d.chunk.bytes = d.chunk.bytes[:0]
	}
}

func (d *Decoder) begin(sum Checksum) {
	d.sum, d.summary, d.start = sum, Summary{Sum: sum.empty()}, d.Offset()
}

// Next returns the next decoded bytes, which may be none. They stay valid until the next
// call of Next, Rest, Close or Reset. It waits for the source only if it has nothing to return.
//
// The last bytes may come with an error. That is io.EOF at the end of the stream, which
// leaves the input on the byte after it; io.ErrUnexpectedEOF; one that wraps
// inflate.ErrCorrupt; or one of the source as it is.
func (d *Decoder) Next() (p []byte, err error) {
	d.freeCurrentJob()
	if d.splitter != nil {
		p, err = d.nextFromJobs()
	} else {
		p, err = d.nextSerially()
	}
	d.summary.Plain += int64(len(p))
	d.decoded += int64(len(p))
	return p, err
}

// Summary describes the current stream, once Next has returned an error.
func (d *Decoder) Summary() Summary {
	d.summary.Packed = d.Offset() - d.start
	return d.summary
}
