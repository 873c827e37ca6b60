package gzindex

import (
	"io"

	"github.com/headstart/headstart/internal/codec/crc"
	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A cursor decodes one span, a buffer at a time.
//
// It checks the span's compressed bytes and its checkpoint before it decodes any. The data
// follows from those alone, so it is right as far as it is decoded: a small read can stop
// early, and a span of any length passes through a small buffer. The sum of the plain bytes
// is a second line of defence, against a fault in this program or the machine.
type cursor struct {
	span
	walker
	stored []byte // the checkpoint
	in     []byte // a place for the checkpoint's shared byte, then the span's bytes
	unread []byte // the end of in

	data []byte // what the last fill decoded
	next int64  // the offset after it
	sum  uint32
}

// load reads span i's checkpoint, and its compressed bytes from src or else from the file.
func (c *cursor) load(x *Index, i int64, src io.Reader) (err error) {
	if c.span, err = x.span(i); err != nil {
		return err
	}
	c.stored = resize(c.stored, int(c.following.checkpoint-c.checkpoint))
	if err := readAt(x.index, c.stored, c.checkpoint, errDamaged); err != nil {
		return err
	}
	c.in = resize(c.in, 1+int(c.following.packed-c.packed))
	if src == nil {
		return readAt(x.file, c.in[1:], c.packed, errStale)
	}
	return readFull(src, c.in[1:])
}

// resize returns n bytes of any content. Spans vary, so a new buffer has room to spare.
func resize(p []byte, n int) []byte {
	if n > cap(p) {
		return make([]byte, n, 2*n)
	}
	return p[:n]
}

func readFull(src io.Reader, p []byte) error {
	_, err := io.ReadFull(src, p)
	if err == io.EOF || err == io.ErrUnexpectedEOF { // a wrapped one is a failure of src
		return errStale
	}
	return err
}

// start checks what was loaded, and goes to the span's start with a buffer of the given size.
func (c *cursor) start(size int) error {
	switch {
	case crc32c(0, c.stored) != c.checkpointSum:
		return errDamaged
	case crc32c(0, c.in[1:]) != c.packedSum:
		return spanMismatch(c.packed)
	}
	c.reset(atHeader, max(size, maxCheckpointData))
	c.unread, c.data, c.next, c.sum = c.in[1:], nil, c.offset, 0
	if len(c.stored) == 0 {
		return nil
	}
	// The data is decoded after the window's place, and then moves into it.
	point, ok := decodeCheckpoint(c.stored, c.out[rfc1951.WindowSize:], &c.inflater)
	if !ok || c.inflater.Resume(point.State) != nil {
		return errDamaged
	}
	zeros := rfc1951.WindowSize - len(point.window)
	clear(c.out[:zeros])
	c.phase, c.end = inData, zeros+copy(c.out[zeros:], point.window)
	if point.SpentBits != 0 {
		c.in[0], c.unread = point.sharedByte, c.in
	}
	return nil
}

func (c *cursor) atEnd() bool { return c.next == c.following.offset }

// fill replaces data with the next bytes, up to the end of the buffer or of the span.
func (c *cursor) fill() error {
	c.setWindow(c.window())
	start := c.end
	for !c.atEnd() && len(c.out)-c.end >= rfc1951.MaxMatch {
		plain, used, e, err := c.step(c.unread, int(min(chunkSize, c.following.offset-c.next)))
		c.unread = c.unread[used:]
		c.next += int64(len(plain))
		c.sum = crc.Update(c.sum, plain)
		isStuck := e == needInput || e == sawNoMember || e == needRoom && len(plain) == 0
		if !c.atEnd() && (err != nil || isStuck) {
			return errDamaged // the file's bytes are those that were indexed
		}
	}
	if c.atEnd() && c.sum != c.plainSum {
		return errDamaged
	}
	c.data = c.out[start:c.end]
	return nil
}
