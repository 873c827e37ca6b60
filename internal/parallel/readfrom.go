package parallel

import (
	"io"

	"github.com/headstart/headstart/internal/sys"
)

// firstBuffer spares a small input the memory of a whole piece.
const firstBuffer = 32 << 10

// ReadFrom is Write for all of src, which it reads straight into the pieces. From the
// first complete piece on, a helper does the writing, so that a source and a destination
// that both wait do so at the same time. An error of src leaves the stream intact.
func (d *Deflater) ReadFrom(src io.Reader) (total int64, err error) {
	d.reading = true
	defer d.stopWriter() // in case src panics
	for d.err == nil && err == nil {
		var n int
		n, err = sys.ReadSome(src, d.cutter.room(max(firstBuffer, int(min(8*total, defaultPieceSize)))))
		total += int64(n)
		d.add(n)
		d.writeFinished()
	}
	d.stopWriter()
	if d.err != nil || err == io.EOF {
		err = d.outcome()
	}
	return total, err
}

// A pieceWriter is the helper that writes pieces as they are finished. They stay in the
// backlog until the caller has collected their results.
type pieceWriter struct {
	helper
	inbox   chan *piece
	results chan error
}

func (d *Deflater) startWriter(depth int) {
	room := max(depth, d.underWay(), 1)
	w := &pieceWriter{inbox: make(chan *piece, room), results: make(chan error, room)}
	for _, p := range d.pieces.queue {
		w.inbox <- p
	}
	d.writer = w
	w.start(func() {
		defer close(w.results)
		for p := w.nextFinished(); p != nil && d.writeAndReport(w, p) == nil; p = w.nextFinished() {
		}
	})
}

// nextFinished returns nil if the helper must quit first.
func (w *pieceWriter) nextFinished() *piece {
	select {
	case p := <-w.inbox:
		select {
		case <-p.done:
			return p
		case <-w.quit:
		}
	case <-w.quit:
	}
	return nil
}

func (d *Deflater) writeAndReport(w *pieceWriter, p *piece) error {
	err := errHelperEnded
	defer func() { w.results <- err }()
	err = d.write(p)
	// The caller may be waiting for its source, and others can use these now.
	free(&p.packed)
	d.pieces.returnSlot(&p.hasSlot)
	return err
}

// collect takes the result of writing the oldest piece, and reports whether there was one.
func (d *Deflater) collect(wait bool) bool {
	if !wait && len(d.writer.results) == 0 {
		return false
	}
	err, ok := <-d.writer.results
	if ok {
		d.err = err
		d.release(d.pieces.pop())
	}
	return ok
}

// stopWriter waits for the write under way, but not for the workers: they go on while
// the caller adds the last piece.
func (d *Deflater) stopWriter() {
	d.reading = false
	w := d.writer
	if w == nil {
		return
	}
	close(w.quit)
	for d.collect(true) {
	}
	d.writer = nil
	w.wait()
}
