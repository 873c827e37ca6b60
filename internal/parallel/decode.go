package parallel

import (
	"cmp"
	"io"
	"sync"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/sys"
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

	serial serialRun // kept here, so that a file of many small members makes no garbage
}

// NewDecoder returns a Decoder for src. Threads of 0 means GOMAXPROCS.
func NewDecoder(src io.Reader, threads int) *Decoder {
	memory := spareMemory.Get().(*decoderMemory)
	return &Decoder{input: input{src: src, buf: memory.inputBuffer[:0]}, decoderMemory: memory, threads: cmp.Or(threads, sys.Cores())}
}

// A decoderMemory passes from a closed Decoder to a new one, so that many files need no
// more memory than one.
type decoderMemory struct {
	inflater *inflate.Decoder
	chunks   freeList[[]byte]
	jobs     freeList[*job]

	inputBuffer []byte
}

var spareMemory = sync.Pool{New: func() any { return &decoderMemory{inflater: new(inflate.Decoder)} }}

// Close lets go of the Decoder's memory. It does not close the source, and
// nothing may be read or inflated after it.
func (d *Decoder) Close() {
	if d.decoderMemory != nil {
		d.inputBuffer = d.buf // a read under way has a buffer of its own
		d.buf, d.next = nil, 0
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

func newOutput(dst io.Writer, sum Checksum) output {
	return output{dst: dst, sum: sum, summary: Summary{Sum: sum.of(nil)}}
}

func (o *output) sumAndWrite(p []byte) error { return o.write(p, o.sum.extend(o.summary.Sum, p)) }

// write takes the sum of all bytes up to the end of p.
func (o *output) write(p []byte, sum uint32) error {
	o.summary.Plain += int64(len(p))
	o.summary.Sum = sum
	_, err := sys.WriteAll(o.dst, p)
	return err
}
