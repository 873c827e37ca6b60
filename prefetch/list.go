package prefetch

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"sync"
	"syscall"
	"time"
)

// A Source is one file of a [List]. Its methods may be called before its turn,
// and on any goroutine. Those of one Source are not called concurrently, but
// those of different Sources are.
type Source interface {
	// Stat says whether the file may be opened before its turn, which only a
	// regular file is. Nor is any file opened early after one that is neither
	// regular nor a directory, since reading a pipe or a terminal may take any
	// time. If Stat fails, the file is opened in its turn, and the error is
	// Open's to tell.
	Stat() (fs.FileInfo, error)

	// Open opens the file, which is then read as by [NewReader]. To be read before
	// its turn, it must be an [io.ReaderAt] and an [io.Seeker]. It is closed with
	// its Reader, perhaps while a read is in flight.
	//
	// Open is called again if it fails before the file's turn, or if the List had
	// to close the file for lack of descriptors.
	Open() (fs.File, error)
}

// A Path is the [Source] for a file name of the operating system.
type Path string

// Stat calls [os.Stat].
func (p Path) Stat() (fs.FileInfo, error) { return os.Stat(string(p)) }

// Open calls [os.Open].
func (p Path) Open() (fs.File, error) {
	f, err := os.Open(string(p))
	if err != nil {
		return nil, err
	}
	return f, nil
}

// A List reads files in order. Once opening them proves slow, it opens and reads
// the next ones while the current one is consumed. It does so from the start if
// [Options] set a limit, or a mode that reads ahead. The files count as one long
// stream, and so share one limit. Those opened early take at most a quarter of
// the descriptors that the process may have.
//
// What was read early is read again if the file's size or modification time has
// changed by its turn. But a file that was opened early stays the one that is
// read, even if its name has since been removed or given to another.
//
// Next is for one goroutine at a time. Close and Stats may be called from any,
// and each Reader may be used on a goroutine of its own.
type List[S Source] struct {
	*group
	unhook func() bool
	room   sync.Cond // signalled when the collecting goroutine should go on, or stop

	// Guarded by the group's mutex.
	entries      []*entry[S] // not yet handed out
	listed       bool        // the sequence has ended
	closed       bool
	blocked      bool // the file in its turn keeps later ones shut
	filesAhead   int  // how many files may be opened before their turn
	filesAllowed int
	calm         int // short waits in a row
	joined       int // entries[:joined] are in group.waiting, or have nothing to read
}

// An entry is a source on its way to being handed out.
type entry[S Source] struct {
	source  S
	busy    bool // a goroutine is in Stat or Open
	known   bool // Stat has answered
	early   bool // it may be opened before its turn
	barrier bool // nothing after it may be
	reader  *Reader
	err     error // from Open in its turn
}

// NewList returns a List of the sources, which must be closed. The context
// governs the List and all its Readers.
//
// The List ranges over sources once, on a goroutine of its own and a bounded
// number ahead, so the sequence may be slow or endless. After Close, or the end
// of the context, it stops at the next source that is yielded.
//
// NewList fails only if opts are invalid or the context has ended.
func NewList[S Source](ctx context.Context, sources iter.Seq[S], opts Options) (*List[S], error) {
	g, err := newGroup(ctx, opts)
	if err != nil {
		return nil, err
	}
	l := &List[S]{group: g}
	l.room.L = &g.mu
	l.unhook = context.AfterFunc(ctx, func() {
		g.wake()
		l.room.Signal()
	})
	if opts.Mode != ModeOff {
		l.filesAllowed = min(maxFilesAhead, spareDescriptors())
	}
	if opts.Mode != ModeAuto || opts.Limit > 0 || opts.Streams > 1 {
		l.filesAhead = l.filesAllowed
	}
	g.onWait = func(s sample) { l.noteWait(s.stalled()) }
	go l.collect(sources)
	return l, nil
}

func (l *List[S]) stopped() error {
	if l.closed {
		return fs.ErrClosed
	}
	return l.ctx.Err()
}

func (l *List[S]) collect(sources iter.Seq[S]) {
	for source := range sources {
		if !l.add(source) {
			break
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.listed = true
	l.changed.Broadcast()
}

func (l *List[S]) add(source S) (more bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = append(l.entries, &entry[S]{source: source})
	if len(l.entries) <= l.filesAhead+1 {
		l.lookAhead()
		l.changed.Broadcast()
	}
	for len(l.entries) >= namesAhead && l.stopped() == nil {
		l.room.Wait()
	}
	return l.stopped() == nil
}

// Next returns the next source and a Reader for it. The caller must close the
// Reader, before or after it calls Next again.
//
// If the source cannot be opened, Next returns it with the error of its Open, and
// the next call goes on to the next source. An [io.EOF] from Open becomes
// [io.ErrUnexpectedEOF].
//
// The list ends with io.EOF, with the context's error, or after Close with
// [fs.ErrClosed]. Next then returns the zero S, and fails on every later call. So
// a loop that skips bad files must also look at the context.
//
// Close and the end of the context interrupt a waiting Next, unless it is itself
// in a source's Stat, or in the Open of one that Stat did not show to be a pipe,
// a device or the like.
func (l *List[S]) Next() (source S, r *Reader, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.blocked = false
	if err := l.await(func() bool { return len(l.entries) > 0 || l.listed }); err != nil {
		return source, nil, err
	}
	if len(l.entries) == 0 {
		return source, nil, io.EOF
	}
	began, e := time.Now(), l.entries[0]
	if err := l.openInTurn(e); err != nil {
		return source, nil, err
	}
	l.entries, l.joined, l.blocked = l.entries[1:], max(l.joined-1, 0), e.barrier
	if len(l.entries) == namesAhead/2 {
		l.room.Signal()
	}
	waited := time.Since(began)
	l.total.Waited += waited
	if !e.barrier {
		l.noteWait(waited)
	}
	if e.reader != nil {
		l.handOver(e.reader)
	}
	l.lookAhead()
	return e.source, e.reader, e.err
}

func (l *List[S]) await(ready func() bool) error {
	for l.stopped() == nil && !ready() {
		l.changed.Wait()
	}
	return l.stopped()
}

// openInTurn leaves e with a Reader or Open's error. Its own error is the list's.
func (l *List[S]) openInTurn(e *entry[S]) error {
	idle := func() bool { return !e.busy }
	for e.reader == nil && e.err == nil || e.busy {
		if err := l.await(idle); err != nil {
			return err
		}
		switch {
		case e.reader != nil || e.err != nil:
		case !e.known:
			l.stat(e)
		case e.barrier: // a FIFO waits for its writer, and that wait must be interruptible
			e.busy = true
			go l.locked(func() { l.open(e, true) })
		default:
			l.open(e, true)
		}
		if errors.Is(e.err, syscall.EMFILE) && l.filesAllowed > 0 {
			e.err = nil
			l.giveUpDescriptors()
		}
	}
	return l.stopped()
}

// handOver starts r's turn, without any bytes that have gone stale while it waited.
func (l *List[S]) handOver(r *Reader) {
	if len(l.waiting) > 0 && l.waiting[0] == r {
		l.waiting = l.waiting[1:]
	}
	buffered := len(r.blocks) > 0
	r.activate()
	if buffered {
		l.mu.Unlock()
		stale := r.src.changed()
		l.mu.Lock()
		if stale {
			r.restartAt(r.pos)
		}
	}
}

// Stats sums up all the files so far, with the settings of the latest. It also
// works after Close.
func (l *List[S]) Stats() Stats {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.total
}

// Close ends the list, closes the files that were opened before their turn, and
// returns the first error of that. Readers that Next has returned stay usable.
// Close does not wait for an Open in progress, whose file is closed when it
// arrives. Closing again does nothing, and returns nil.
func (l *List[S]) Close() error {
	l.unhook()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	l.changed.Broadcast()
	l.room.Signal()
	return l.closeEarlyFiles()
}
