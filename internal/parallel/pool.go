package parallel

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/headstart/headstart/internal/sys"
)

// A workerPool runs tasks in order, on a limited number of goroutines. A worker goes
// from one task straight to the next, so a busy pool never waits for a thread to wake.
// It ends when the queue is empty, so an idle pool needs no closing.
type workerPool struct {
	threads int // 0 follows GOMAXPROCS
	// worker is the method serve, bound once. Binding it in each go statement would allocate.
	worker func()
	lent   atomic.Int32 // slots; see backlog

	mu      sync.Mutex
	queue   []func()
	working int
}

func newWorkerPool(threads int) *workerPool {
	p := &workerPool{threads: threads}
	p.worker = p.serve
	return p
}

func (p *workerPool) size() int {
	if p.threads == 0 {
		return sys.Cores()
	}
	return p.threads
}

// add queues a task.
func (p *workerPool) add(task func()) {
	size := p.size()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.queue = append(p.queue, task)
	if p.working < size {
		p.working++
		go p.worker()
	}
}

// join makes the caller a worker until it leaves, if a place is free.
func (p *workerPool) join() bool {
	size := p.size()
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.working >= size {
		return false
	}
	p.working++
	return true
}

// leave gives up a place, to a new worker if there is work for one.
func (p *workerPool) leave() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.queue) > 0 {
		go p.worker()
		return
	}
	p.working--
}

func (p *workerPool) serve() {
	for task := p.next(); task != nil; task = p.next() {
		task()
	}
}

// next takes the next task, or else gives up the place.
func (p *workerPool) next() func() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.queue) == 0 {
		p.working--
		return nil
	}
	task := p.queue[0]
	p.queue = slices.Delete(p.queue, 0, 1)
	return task
}
