package parallel

import (
	"io"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// The caller decodes into one buffer, the chunk, and sums the bytes while they are in
// its cache. The sizes leave out the window.
const (
	// smallChunk is what a stream may hold between calls. With the input and the tables it
	// comes to less than three times the memory of compress/gzip.
	smallChunk = 40 << 10
	// largeChunk makes fewer writes and moves the window less often, and still fits the cache.
	largeChunk = 256 << 10
)

func (d *Decoder) nextSerially() ([]byte, error) {
	if d.inflater == nil {
		d.inflater = newInflater()
		d.inflater.Reset()
	}
	d.makeChunkRoom()
	start := len(d.chunk.bytes)
	err := d.fillChunk(start)
	fresh := d.chunk.bytes[start:]
	d.summary.Sum = d.sum.extend(d.summary.Sum, fresh)
	return fresh, err
}

// makeChunkRoom moves the window to the front once half of the room after it is used.
func (d *Decoder) makeChunkRoom() {
	if d.chunk == nil {
		d.chunk = newBuffer(rfc1951.WindowSize + smallChunk)
	}
	used := d.chunk.bytes
	if cap(used)-len(used) >= (cap(used)-rfc1951.WindowSize)/2 {
		return
	}
	d.chunk.bytes = append(used[:0], used[len(used)-rfc1951.WindowSize:]...)
	if d.copying {
		d.chunk = d.chunk.withRoom(rfc1951.WindowSize + largeChunk)
	}
}

// fillChunk decodes after start until the chunk is full, or going on could mean waiting.
func (d *Decoder) fillChunk(start int) error {
	for {
		if d.starved {
			// The stream has at least one more byte.
			if err := d.more(1 + d.follows); err == io.EOF {
				return io.ErrUnexpectedEOF
			} else if err != nil {
				return err
			}
		}
		out := d.chunk.bytes
		end, used, stop, err := d.inflater.Decode(out[:cap(out)], len(out), d.unread())
		d.chunk.bytes, d.starved = out[:end], stop == inflate.NeedInput
		d.skip(used)
		switch stop {
		case inflate.End:
			return io.EOF
		case inflate.Marker:
			if d.mayRunJobs(end - start) {
				d.splitter = groupSplitter{}
				return nil
			}
		case inflate.NeedInput:
			// A *bytes.Buffer must look empty to a writer that is about to reuse it.
			d.source.consume(0)
			// A stepwise source gives a few bytes at a time. Like compress/flate, wait for a flush.
			if d.source.kind != stepwise || d.source.flushed {
				return nil
			}
		default:
			return err
		}
	}
}

// remember keeps the last window of what the jobs decoded, for serial decoding to go on from.
func (d *Decoder) remember(decoded []byte) {
	decoded = decoded[max(len(decoded)-rfc1951.WindowSize, 0):]
	window := d.chunk.bytes
	kept := window[max(len(window)+len(decoded)-rfc1951.WindowSize, 0):]
	d.chunk.bytes = append(append(window[:0], kept...), decoded...)
}
