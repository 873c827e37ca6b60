package parallel

import "sync/atomic"

// An orderedWriter passes items to a write function on its own goroutine, in
// the order of their adding. After the first error it passes the rest with
// discard set, so that each item is still waited for and freed.
type orderedWriter[T any] struct {
	queue  chan T
	failed atomic.Bool
	result chan error
}

func startOrderedWriter[T any](queued int, write func(item T, discard bool) error) *orderedWriter[T] {
	w := &orderedWriter[T]{queue: make(chan T, queued), result: make(chan error, 1)}
	go func() {
		var first error
		for item := range w.queue {
			if err := write(item, first != nil); err != nil && first == nil {
				first = err
				w.failed.Store(true)
			}
		}
		w.result <- first
	}()
	return w
}

// add queues an item, and reports whether more are wanted.
func (w *orderedWriter[T]) add(item T) bool {
	w.queue <- item
	return !w.failed.Load()
}

// wait ends the goroutine once it has dealt with every item.
func (w *orderedWriter[T]) wait() error {
	close(w.queue)
	return <-w.result
}
