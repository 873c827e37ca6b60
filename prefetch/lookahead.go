package prefetch

import (
	"cmp"
	"io"
	"slices"
	"time"

	"github.com/headstart/headstart/internal/sys"
)

// This file opens a List's files before their turn. Its methods are called with the
// group's mutex held, and release it around I/O.
//
// Each of the first filesAhead entries goes through three steps, the first two on goroutines
// of their own:
//
//	stat   finds it early (a regular file), a barrier (a pipe or device), or neither
//	open   gives an early entry its Reader, if no barrier can lie before it
//	join   adds the Reader to group.waiting, where pump reads ahead in it
//
// Whatever is still undone in an entry's turn, Next does.

const (
	maxFilesAhead = 64
	namesAhead    = 4 * maxFilesAhead
	// slowFile is longer than it takes to open and start reading a cached file.
	slowFile = 150 * time.Microsecond
	// calmFiles in a row without a wait halve the number of files opened ahead.
	calmFiles = 4096
)

// spareDescriptors is a quarter of what the limit leaves beyond a program's first few.
func spareDescriptors() int {
	const taken = 8
	return max(sys.DescriptorLimit()-taken, 0) / 4
}

// noteWait opens many more files ahead when the consumer had to wait for a file, and
// slowly fewer when it did not.
func (l *List[S]) noteWait(waited time.Duration) {
	if waited > slowFile {
		l.filesAhead, l.calm = min(max(4*l.filesAhead, maxFilesAhead/4), l.filesAllowed), 0
		l.lookAhead()
		return
	}
	l.calm++
	if l.calm == 2*calmFiles && l.opts.Mode == ModeAuto { // two waits are noted for each file
		l.filesAhead, l.calm = l.filesAhead/2, 0
	}
}

// lookAhead starts every Stat and Open that is allowed. Stats run side by side, but a
// file is opened only once all before it are known to be no barrier.
func (l *List[S]) lookAhead() {
	if l.stopped() != nil || l.blocked {
		return
	}
	mayOpen, busy := true, 0
	for _, e := range l.entries[:min(l.filesAhead, len(l.entries))] {
		switch {
		case e.busy:
		case busy >= cmp.Or(l.opts.Depth, maxFilesAhead):
		case !e.known:
			e.busy = true
			go l.locked(func() { l.stat(e) })
		case mayOpen && e.early && e.reader == nil && e.err == nil:
			e.busy = true
			go l.locked(func() { l.open(e, false) })
		}
		if e.barrier {
			break
		}
		mayOpen = mayOpen && e.known
		if e.busy {
			busy++
		}
	}
	l.joinOpened()
}

// joinOpened hands opened files to the prefetcher, in order and without gaps.
func (l *List[S]) joinOpened() {
	before := len(l.waiting)
	for ; l.joined < len(l.entries); l.joined++ {
		e := l.entries[l.joined]
		if e.reader != nil && e.early {
			e.reader.findTuner()
			l.waiting = append(l.waiting, e.reader)
		} else if !e.known || e.early || e.barrier {
			break
		}
	}
	if len(l.waiting) > before {
		l.pump()
	}
}

// locked runs work for a goroutine that does not hold the mutex, and follows it up.
func (l *List[S]) locked(work func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	work()
	l.lookAhead()
	l.changed.Broadcast()
}

func (l *List[S]) stat(e *entry[S]) {
	e.busy = true
	l.mu.Unlock()
	info, err := e.source.Stat()
	l.mu.Lock()
	e.busy, e.known = false, true
	if err == nil {
		e.early = info.Mode().IsRegular()
		e.barrier = !e.early && !info.IsDir()
	}
}

// open keeps an error only in the file's turn, by which time its cause may be gone.
func (l *List[S]) open(e *entry[S], inTurn bool) {
	e.busy = true
	l.mu.Unlock()
	var r *Reader
	file, err := e.source.Open()
	if err == nil {
		src := sourceOf(file)
		src.closer = file
		r = l.newReader(src)
	}
	l.mu.Lock()
	e.busy, e.reader = false, r
	switch {
	case l.closed:
		_ = l.closeEarlyFiles() // nobody is left to tell
	case err == io.EOF && inTurn: // from Next, that would mean the end of the list
		e.err = io.ErrUnexpectedEOF
	case err != nil && inTurn:
		e.err = err
	case err != nil:
		e.early = false
	}
}

// giveUpDescriptors is for a process that has run out: it stops looking ahead from now on.
func (l *List[S]) giveUpDescriptors() {
	l.filesAhead, l.filesAllowed = 0, 0
	_ = l.await(func() bool { // the caller sees a stop for itself
		return !slices.ContainsFunc(l.entries, func(e *entry[S]) bool { return e.busy })
	})
	_ = l.closeEarlyFiles() // they were only read, and will be opened again
}

func (l *List[S]) closeEarlyFiles() (err error) {
	var readers []*Reader
	for _, e := range l.entries {
		if e.reader != nil {
			readers, e.reader = append(readers, e.reader), nil
		}
	}
	l.waiting, l.joined = nil, 0
	l.mu.Unlock()
	defer l.mu.Lock()
	for _, r := range readers {
		err = cmp.Or(err, r.Close())
	}
	return err
}
