package parallel

import (
	"io"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/sys"
)

// smallPiece is the most that a library's caller compresses without asking the pool.
// That takes too little time to be worth the pool's lock.
const smallPiece = 64 << 10

// A Deflater compresses one stream after another. It serves one goroutine at a time.
//
// Write gathers bytes into a piece, hands each complete piece to the workers, and
// writes those that they have finished. A stream of one piece needs no other goroutine.
//
// Errors of the destination are returned as they are, and again by every later call.
// The stream then lacks its final block.
type Deflater struct {
	compressor *Compressor
	layout     Layout
	cutter     cutter
	err        error
	local      piece            // for the caller to compress
	pieces     *backlog[*piece] // nil until a worker is needed

	// During ReadFrom, dst and summary belong to the writer if there is one.
	dst     io.Writer
	summary Summary
	reading bool
	writer  *pieceWriter
}

// Reset drops the current stream, and starts another. All Compressors that one Deflater
// is given must have the same pool.
func (d *Deflater) Reset(dst io.Writer, c *Compressor, layout Layout) {
	d.Discard()
	d.compressor, d.layout, d.cutter, d.err = c, layout, c.newCutter(layout), nil
	d.dst, d.summary = dst, Summary{Sum: layout.Sum.empty()}
}

// Discard drops what has not been written, and frees its memory. Only Reset may follow.
func (d *Deflater) Discard() {
	free(&d.cutter.open)
	if d.pieces == nil {
		return
	}
	for _, p := range d.pieces.queue {
		p.cancelled.Store(true)
	}
	for len(d.pieces.queue) > 0 {
		p := d.pieces.pop()
		<-p.done
		d.release(p)
	}
}

// Summary describes the pieces that have been written.
func (d *Deflater) Summary() Summary { return d.summary }

// Write implements io.Writer. It does not keep p.
func (d *Deflater) Write(p []byte) (n int, err error) {
	for d.writeFinished(); n < len(p) && d.err == nil; {
		copied := copy(d.cutter.room(len(p)-n), p[n:])
		n += copied
		d.add(copied)
	}
	return n, d.outcome()
}

// Flush writes all that was given so far, up to a byte boundary.
func (d *Deflater) Flush() error {
	if d.err == nil && d.cutter.pending() > 0 {
		d.compressNow(d.cutter.flush())
	}
	d.writeAll()
	return d.outcome()
}

// Close ends the stream. Only Summary and Reset may follow.
func (d *Deflater) Close() error {
	if d.err == nil {
		d.compressNow(d.cutter.finish())
	}
	d.writeAll()
	return d.outcome()
}

func (d *Deflater) outcome() error {
	if d.err != nil {
		d.Discard()
	}
	return d.err
}

// add takes in n bytes that were put in the cutter's room.
func (d *Deflater) add(n int) {
	for d.cutter.add(n); d.err == nil; {
		c, ok := d.cutter.complete()
		if !ok {
			return
		}
		d.submit(c)
	}
}

func (d *Deflater) underWay() int {
	if d.pieces == nil {
		return 0
	}
	return len(d.pieces.queue)
}

// compressNow is submit for a caller that will wait for the result, and so may as well
// do the work.
func (d *Deflater) compressNow(c cut) {
	workers := d.compressor.workers
	switch {
	case d.underWay() > 0:
		d.submit(c)
	case workers.isShared() && (workers.limit == 1 || len(c.plain.data())-c.history <= smallPiece):
		d.compressHere(c, nil)
	case workers.pool.join():
		d.compressHere(c, workers.pool)
	default:
		d.submit(c)
	}
}

// compressHere compresses and writes a piece, and between the two leaves a pool that was joined.
func (d *Deflater) compressHere(c cut, joined *workerPool) {
	p := &d.local
	p.cut, p.layout, p.encoders = c, d.layout, d.compressor.encoders
	p.compress()
	if joined != nil {
		joined.leave()
	}
	d.err = d.write(p)
	free(&p.packed)
}

// submit hands a piece to the workers, as soon as there is room for it.
func (d *Deflater) submit(c cut) {
	workers := d.compressor.workers
	depth := workers.depth(piecesWanted, 2*bufferSize(rfc1951.WindowSize+d.cutter.pieceSize)+encoderSize)
	if depth == 0 && d.underWay() == 0 {
		d.compressHere(c, nil)
		return
	}
	if d.pieces == nil {
		d.pieces = newBacklog[*piece](workers.pool)
	}
	if d.reading && d.writer == nil {
		d.startWriter(depth)
	}
	hasSlot := d.awaitRoom(depth)
	p, ok := d.pieces.reuse()
	if !ok {
		p = new(piece)
		p.init(p.compress)
	}
	p.cut, p.layout, p.encoders, p.hasSlot = c, d.layout, d.compressor.encoders, hasSlot
	d.pieces.queue = append(d.pieces.queue, p)
	p.start(workers.pool)
	switch {
	case d.err != nil:
	case d.writer != nil:
		d.writer.inbox <- p
	case !hasSlot:
		d.writeAll() // or every idle stream could hold a piece
	}
}

// awaitRoom writes pieces until it gets a slot for another, or none is left.
func (d *Deflater) awaitRoom(depth int) (hasSlot bool) {
	for d.writeFinished(); d.err == nil; d.writeOldest(true) {
		if d.underWay() < depth && (d.writer == nil || d.underWay() < cap(d.writer.inbox)) && d.pieces.takeSlot() {
			return true
		}
		if d.underWay() == 0 {
			break
		}
	}
	return false
}

func (d *Deflater) writeFinished() {
	for d.writeOldest(false) {
	}
}

func (d *Deflater) writeAll() {
	for d.writeOldest(true) {
	}
}

// writeOldest sees the oldest piece written, and reports whether there was one.
func (d *Deflater) writeOldest(wait bool) bool {
	switch {
	case d.err != nil || d.underWay() == 0:
		return false
	case d.writer != nil:
		return d.collect(wait)
	case !wait && len(d.pieces.queue[0].done) == 0:
		return false
	}
	p := d.pieces.pop()
	<-p.done
	d.err = d.write(p)
	d.release(p)
	return true
}

func (d *Deflater) write(p *piece) error {
	if _, err := sys.WriteAll(d.dst, p.packed.bytes); err != nil {
		return err
	}
	d.summary.Plain += p.summary.Plain
	d.summary.Packed += p.summary.Packed
	d.summary.Sum = d.layout.Sum.join(d.summary.Sum, p.summary.Sum, int(p.summary.Plain))
	return nil
}

func (d *Deflater) release(p *piece) {
	free(&p.plain)
	free(&p.packed)
	d.pieces.returnSlot(&p.hasSlot)
	d.pieces.spare = append(d.pieces.spare, p)
}
