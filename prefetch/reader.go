package prefetch

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"time"

	"github.com/headstart/headstart/internal/sys"
)

// A Reader reads one source in order, while a prefetcher runs ahead. It comes
// from [Open], [NewReader], [NewReaderAt] or [List.Next], and must be closed.
//
// Read, WriteTo and Seek may be mixed freely, from one goroutine at a time.
// Close, Stat and Stats may be called from any goroutine, at any time.
//
// An error from the source arrives as it is, at the position where it happened,
// after every byte before it. It is then returned again until [Reader.Seek], and
// so is [io.EOF].
//
// A file's stated size is only a hint: one that grows is read until a read finds
// no more. A Reader is no snapshot, though, and bytes that it has read ahead do
// not show later changes to the file.
//
// After Close, Read, WriteTo and Seek return [fs.ErrClosed], and once the context
// has ended they return its error. A call that is waiting for the prefetcher
// returns at once. One that is reading the source itself waits for that read.
// That never happens in [ModeAuto] or [ModeBuffer], unless the source is an
// [Adviser] or a file that is read at offsets.
type Reader struct {
	*group
	src     source
	dropper *dropper
	unhook  func() bool // from the context

	// Guarded by the group's mutex.
	pos       int64 // the consumer's
	srcOffset int64 // where src.reader stands
	inSource  bool  // the consumer is in a call that may move src.reader
	throttle  throttle
	allowance allowance
	blocks    []*block // in order; what lies before or between them, the consumer reads itself
	tuner     *tuner
	spares    spares
	round     round
	workers   int
	stripes   int   // workers that read one
	arrived   int64 // by stripes and probes, since the last sample
	prepared  bool  // the descriptors that it is likely to need have been asked for
	preparing bool  // and are not there yet
	halted    bool  // a fetch met an error or the end, so reading beyond it is useless
	dormant   bool  // a stream, which is not touched before the first read
	err       error // what the consumer was last told by the source
	closed    bool
	lastRead  time.Time // zero before the first
	stats     Stats
}

func (r *Reader) stopped() error {
	if r.closed {
		return fs.ErrClosed
	}
	return r.ctx.Err()
}

// Read reads up to len(p) bytes into p. It returns as soon as any have arrived,
// so short reads are common; [io.ReadFull] fills p. Unless p is empty, Read
// returns either some bytes or an error, never both and never neither. It may use
// all of p as scratch space, and does not retain p.
func (r *Reader) Read(p []byte) (int, error) {
	if len(p) == 0 {
		r.mu.Lock()
		defer r.mu.Unlock()
		return 0, cmp.Or(r.stopped(), r.err)
	}
	began := time.Now()
	data, lent, err := r.peek(p)
	n := len(data)
	if lent {
		n = copy(p, data)
	}
	r.advance(n, began, time.Since(began))
	return n, err
}

// WriteTo writes the rest of the source to w, passing on each byte as soon as it
// has arrived, and returns how many w took. It lends w the Reader's own buffers,
// which w must neither change nor retain.
//
// At the end of the source the error is nil. Other errors, of either side, are
// returned as they are, and a short write without one gives [io.ErrShortWrite].
// After an error of w, the next read begins with the first byte that w did not
// take.
func (r *Reader) WriteTo(w io.Writer) (written int64, err error) {
	const copySize = 128 * kib // stays in the CPU's cache between the read and the write
	scratch := newBlock(0, copySize)
	defer scratch.free()
	var inKernel kernelCopy
	inKernel.to, _ = w.(sys.RangeCopier)
	for {
		if n, err := inKernel.next(r); err != nil {
			return written, err
		} else if written += int64(n); n > 0 {
			continue
		}
		began := time.Now()
		data, lent, err := r.peek(scratch.buf)
		waited := time.Since(began)
		if err != nil {
			r.advance(0, began, waited)
			if err == io.EOF {
				err = nil
			}
			return written, err
		}
		n, err := sys.WriteAll(w, data)
		if !lent && n < len(data) {
			r.giveBack(data, n)
		}
		r.advance(n, began, waited)
		written += int64(n)
		if err != nil {
			return written, err
		}
	}
}

// Stat calls the source's own Stat method, and so describes it as it is now. On a
// network file system it asks the server, not the kernel's cache of attributes. If the
// source has no such method, the error matches [errors.ErrUnsupported].
func (r *Reader) Stat() (fs.FileInfo, error) {
	if r.src.stat == nil {
		return nil, fmt.Errorf("prefetch: stat: %w", errors.ErrUnsupported)
	}
	return r.src.stat()
}

// Stats describes the reading so far. It also works after Close.
func (r *Reader) Stats() Stats {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stats
}

// Close stops the prefetcher, and closes the source if [Open] or a [List] opened
// it. It is needed even after the context has ended. Closing again does nothing,
// and returns nil.
//
// If a stream has a SetReadDeadline method, as a [net.Conn] has, Close uses it to
// cut the prefetcher's read short, and clears the deadline afterwards. Close does
// not wait for any other read in flight, whose goroutine ends when the source
// answers. So a source must not free what its reads use, such as a memory
// mapping, merely because Close has returned.
//
// If Close interrupts a call of Read, WriteTo or Seek, it is not promised where
// the source's offset is left.
func (r *Reader) Close() error {
	r.mu.Lock()
	if r.closed {
		r.mu.Unlock()
		return nil
	}
	r.closed = true
	r.blocks = nil // not freed: a concurrent Read may be copying from one
	r.active = slices.DeleteFunc(r.active, func(other *Reader) bool { return other == r })
	r.pump()
	r.changed.Broadcast()
	if r.src.kind == stream && r.workers > 0 {
		r.interruptStream()
	}
	pos, misplaced := r.pos, r.src.seeker != nil && !r.inSource && r.srcOffset != r.pos
	spares := r.spares.takeAll()
	r.mu.Unlock()

	r.unhook()
	defer closeAll(spares)
	r.dropper.dropAll()
	var err error
	if misplaced {
		_, err = r.src.seeker.Seek(pos, io.SeekStart)
	}
	if r.src.closer != nil {
		err = cmp.Or(r.src.closer.Close(), err)
	}
	return err
}

// interruptStream ends the worker's read by a deadline, if it can. The wait has a
// bound, for an *os.File in blocking mode accepts a deadline and then ignores it.
func (r *Reader) interruptStream() {
	const patience = time.Second
	longAgo := time.Unix(1, 0)
	if !r.src.setDeadline(longAgo) {
		return
	}
	giveUp := time.Now().Add(patience)
	defer time.AfterFunc(patience, r.wake).Stop()
	for r.workers > 0 && time.Now().Before(giveUp) {
		r.changed.Wait()
	}
	r.src.setDeadline(time.Time{})
}
