package parallel

import (
	"cmp"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/headstart/headstart/internal/sys"
)

// Workers says where a stream computes, and how much of it at once.
type Workers struct {
	pool   *workerPool
	limit  int   // of one stream's share of the pool; 0 for none
	memory int64 // of one stream; 0 for no limit
}

var sharedPool = newWorkerPool(0)

// OwnWorkers returns a new pool, for a command. Threads of 0 means GOMAXPROCS.
func OwnWorkers(threads int) Workers {
	return Workers{pool: newWorkerPool(cmp.Or(threads, sys.Cores()))}
}

// SharedWorkers returns a share of the one pool that all of a library's streams use: at
// most so many workers, and tasks that take at most so many bytes. Zero sets no limit.
func SharedWorkers(limit int, memory int64) Workers { return Workers{sharedPool, limit, memory} }

func (w Workers) isShared() bool { return w.pool == sharedPool }

// Go queues a task that only computes. The caller limits how many it has under way.
func (w Workers) Go(task func()) { w.pool.add(task) }

// Threads returns on how many goroutines a stream may compute at once.
func (w Workers) Threads() int {
	size := w.pool.size()
	return min(size, cmp.Or(w.limit, size))
}

// depth returns how many tasks of that size a stream may have under way, beside the one
// that its caller holds. Wanted is enough to keep the whole pool busy.
func (w Workers) depth(wanted func(threads int) int, taskSize int) int {
	threads := w.Threads()
	depth := wanted(threads)
	switch {
	case threads == 1 && w.isShared():
		return 0
	case threads < w.pool.size():
		depth = threads // any that waited would be taken by a further worker
	}
	if w.memory > 0 {
		depth = int(min(int64(depth), max(w.memory/int64(taskSize)-1, 0)))
	}
	return depth
}

// slots returns how many tasks all streams of a pool may have under way. The shared pool
// has enough for three busy streams, since one that is idle or stalled keeps its slots.
func (p *workerPool) slots() int32 {
	slots := int32(piecesWanted(p.size()))
	if p == sharedPool {
		return 3 * slots
	}
	return slots
}

// A task is a piece or a job. It belongs to a worker from its start until done is
// signalled, and otherwise to the stream.
type task struct {
	run       func() // bound once, so that starting it allocates nothing
	done      chan struct{}
	cancelled atomic.Bool // its result is not wanted
}

func (t *task) init(compute func()) {
	t.done = make(chan struct{}, 1)
	t.run = func() {
		if !t.cancelled.Load() {
			compute()
		}
		t.done <- struct{}{}
	}
}

func (t *task) start(pool *workerPool) {
	t.cancelled.Store(false)
	pool.add(t.run)
}

// A backlog is one stream's tasks, from their start until their results are taken.
//
// Each takes one of the pool's slots, which bounds the memory of all streams together.
// A stream that gets no slot works on one task at a time, so that none can starve another.
type backlog[T any] struct {
	*loan
	queue []T // oldest first
	spare []T // for reuse
}

// A loan counts one stream's slots.
type loan struct {
	pool *workerPool
	held atomic.Int32
}

func newBacklog[T any](pool *workerPool) *backlog[T] {
	b := &backlog[T]{loan: &loan{pool: pool}}
	if pool == sharedPool { // a library's user may drop a stream without closing it
		runtime.AddCleanup(b, (*loan).returnSlots, b.loan)
	}
	return b
}

func (b *backlog[T]) pop() T {
	oldest := b.queue[0]
	b.queue = slices.Delete(b.queue, 0, 1)
	return oldest
}

func (b *backlog[T]) reuse() (task T, ok bool) {
	if len(b.spare) == 0 {
		return task, false
	}
	task, b.spare = b.spare[len(b.spare)-1], b.spare[:len(b.spare)-1]
	return task, true
}

func (l *loan) takeSlot() bool {
	if l.pool.lent.Add(1) > l.pool.slots() {
		l.pool.lent.Add(-1)
		return false
	}
	l.held.Add(1)
	return true
}

// returnSlot returns the slot that a task has, if it has one.
func (l *loan) returnSlot(has *bool) {
	if *has {
		*has = false
		l.held.Add(-1)
		l.pool.lent.Add(-1)
	}
}

func (l *loan) returnSlots() { l.pool.lent.Add(-l.held.Swap(0)) }
