package cache

import (
	"container/list"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/headstart/headstart/hints"
)

const (
	// idleTime is how long an unused descriptor is kept. Until it is closed, a deleted
	// file keeps its disk space and its file system cannot be unmounted.
	idleTime = 5 * time.Second
	// sweepInterval is how much of a file may be read before the kernel's copy is dropped.
	// The kernel drops only whole units of up to 2 MiB, so a call for each read would free little.
	sweepInterval = 4 << 20
	// streamSpan is how far apart the streams of one prefetcher can be.
	streamSpan = 128 << 20
)

// A control block is an open file of the source with its stat result, shared by all its readers.
type control struct {
	file    *os.File
	reader  io.ReaderAt // file; tests put faults in between
	version *version

	unswept  atomic.Int64 // bytes fetched since the last sweep
	fetched  atomic.Bool  // the kernel may hold pages that we asked for
	reopened atomic.Int32 // handles with a descriptor of their own

	// Guarded by openTable.mu.
	users int
	idle  *list.Element // its place among the idle, if it has no users
	timer *time.Timer
}

// openTable keeps the control blocks in use, and a bounded number of idle ones
// in LRU order. Opening a file that is in the table costs only a check of its status.
// Blocks stay cached when their file leaves the table.
type openTable struct {
	store *store

	mu      sync.Mutex
	byPath  map[string]*control
	idle    list.List // of *control, oldest first
	maxIdle int
}

func newOpenTable(s *store, maxIdle int) *openTable {
	return &openTable{store: s, byPath: map[string]*control{}, maxIdle: maxIdle}
}

// acquire returns the control block of path, or nil. The caller must release it.
func (t *openTable) acquire(path string) *control {
	t.mu.Lock()
	defer t.mu.Unlock()
	ctl := t.byPath[path]
	if ctl != nil {
		ctl.users++
		t.wake(ctl)
	}
	return ctl
}

// share adds a use of ctl, unless its last user has just released it.
func (t *openTable) share(ctl *control) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if ctl.users == 0 {
		return false
	}
	ctl.users++
	return true
}

// insert takes over f and a use of v, and returns their control block, acquired.
func (t *openTable) insert(f *os.File, v *version) *control {
	ctl := &control{file: f, reader: f, version: v, users: 1}
	t.mu.Lock()
	old := t.remove(t.byPath[v.path])
	t.byPath[v.path] = ctl
	t.mu.Unlock()
	t.discard(old)
	return ctl
}

// release ends a use of ctl. After the last, the kernel's copy is dropped and ctl falls idle.
func (t *openTable) release(ctl *control) {
	t.mu.Lock()
	if ctl.users == 1 && ctl.fetched.Swap(false) {
		t.mu.Unlock()
		_ = hints.DontNeed(ctl.file, 0, 0) // a hint
		t.mu.Lock()
	}
	var unwanted *control
	ctl.users--
	switch {
	case ctl.users > 0:
	case t.byPath[ctl.version.path] != ctl || ctl.version.retired.Load():
		unwanted = t.remove(ctl)
	default:
		t.rest(ctl)
		if t.idle.Len() > t.maxIdle {
			unwanted = t.remove(t.idle.Front().Value.(*control))
		}
	}
	t.mu.Unlock()
	t.discard(unwanted)
}

// forget takes path out of the table. Its readers keep their control block.
func (t *openTable) forget(path string) {
	t.mu.Lock()
	unwanted := t.remove(t.byPath[path])
	t.mu.Unlock()
	t.discard(unwanted)
}

// close discards the idle control blocks, and the others as they fall idle.
func (t *openTable) close() {
	var unwanted []*control
	t.mu.Lock()
	t.maxIdle = 0
	for _, ctl := range t.byPath {
		unwanted = append(unwanted, t.remove(ctl))
	}
	t.mu.Unlock()
	for _, ctl := range unwanted {
		t.discard(ctl)
	}
}

// rest puts ctl among the idle, and wake takes it out. Both need mu.
func (t *openTable) rest(ctl *control) {
	ctl.idle = t.idle.PushBack(ctl)
	if ctl.timer == nil {
		ctl.timer = time.AfterFunc(idleTime, func() { t.expire(ctl) })
	} else {
		ctl.timer.Reset(idleTime)
	}
}

func (t *openTable) wake(ctl *control) {
	if ctl.idle != nil {
		t.idle.Remove(ctl.idle)
		ctl.idle = nil
		ctl.timer.Stop()
	}
}

func (t *openTable) expire(ctl *control) {
	var unwanted *control
	t.mu.Lock()
	if ctl.idle != nil {
		unwanted = t.remove(ctl)
	}
	t.mu.Unlock()
	t.discard(unwanted)
}

// remove takes ctl, which may be nil, out of the table. If it has no users it
// is returned, for the caller to discard once it has unlocked.
func (t *openTable) remove(ctl *control) *control {
	if ctl == nil {
		return nil
	}
	if t.byPath[ctl.version.path] == ctl {
		delete(t.byPath, ctl.version.path)
	}
	if ctl.users > 0 {
		return nil
	}
	t.wake(ctl)
	return ctl
}

// discard closes what remove returned. That may wait for the source, so mu must be free.
func (t *openTable) discard(ctl *control) {
	if ctl != nil {
		_ = ctl.file.Close() // only read from
		t.store.release(ctl.version)
	}
}

// sweep is called after n bytes up to end were fetched. Now and then it drops the kernel's
// copy of what lies before end. It spares what lies after, which is the kernel's read-ahead.
func (t *openTable) sweep(ctl *control, n int, end int64) {
	if n == 0 {
		return
	}
	ctl.fetched.Store(true)
	if ctl.unswept.Add(int64(n)) < sweepInterval && end < ctl.version.size {
		return
	}
	ctl.unswept.Store(0)
	if ctl.reopened.Load() > 0 { // an earlier stream's read-ahead lies before end
		end -= streamSpan
	}
	if quiet := t.store.quietBelow(ctl.version, end); quiet > 0 {
		_ = hints.DontNeed(ctl.file, 0, quiet) // a hint
	}
}
