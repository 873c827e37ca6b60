package parallel

import (
	"slices"
	"sync"
)

// A crew works through a queue in order, on at most size goroutines at once. A worker
// goes from one item straight to the next, so a busy crew never waits for a thread to
// wake; and it ends when the queue is empty, so an idle crew needs no closing.
type crew[T any] struct {
	size int
	work func(T)
	// worker is the method serve, bound once. Binding it in each go statement would allocate.
	worker func()

	mu      sync.Mutex
	queue   []T
	working int
}

func newCrew[T any](size int, work func(T)) *crew[T] {
	c := &crew[T]{size: size, work: work}
	c.worker = c.serve
	return c
}

// add queues an item.
func (c *crew[T]) add(item T) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = append(c.queue, item)
	if c.working < c.size {
		c.working++
		go c.worker()
	}
}

// do is add for a caller with nothing else to do, which takes the item itself if it may.
func (c *crew[T]) do(item T) {
	if !c.join() {
		c.add(item)
		return
	}
	c.work(item)
	c.leave()
}

// join takes a place in the crew, if one is free.
func (c *crew[T]) join() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.working == c.size {
		return false
	}
	c.working++
	return true
}

// leave gives up a place, to a new worker if there is work for one.
func (c *crew[T]) leave() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.queue) > 0 {
		go c.worker()
		return
	}
	c.working--
}

func (c *crew[T]) serve() {
	for item, ok := c.next(); ok; item, ok = c.next() {
		c.work(item)
	}
}

// next takes the next item, or else gives up the place.
func (c *crew[T]) next() (item T, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.queue) == 0 {
		c.working--
		return item, false
	}
	item = c.queue[0]
	c.queue = slices.Delete(c.queue, 0, 1)
	return item, true
}
