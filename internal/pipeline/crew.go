package pipeline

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

	mu      sync.Mutex
	queue   []T
	working int
}

// add queues an item.
func (c *crew[T]) add(item T) {
	if c.claim(item) {
		go c.serve(item)
	}
}

// do is add for a caller with nothing else to do, which takes the item itself if it may.
func (c *crew[T]) do(item T) {
	if c.claim(item) {
		c.work(item)
		if next, ok := c.next(); ok {
			go c.serve(next)
		}
	}
}

// claim takes a place in the crew for an item, or else queues it.
func (c *crew[T]) claim(item T) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.working == c.size {
		c.queue = append(c.queue, item)
		return false
	}
	c.working++
	return true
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

func (c *crew[T]) serve(item T) {
	for ok := true; ok; item, ok = c.next() {
		c.work(item)
	}
}
