package sys

import "sync"

// Spares is a sync.Pool that stays small after [AllowWaiting]. A sync.Pool keeps one item
// for each of the runtime's slots, out of reach of the others. With many more slots than
// cores, that doubles the memory, and hands out items that have left the CPU's cache. So
// from then on, items go on one stack, and stay until the command ends.
type Spares[T any] struct {
	pool sync.Pool

	mu    sync.Mutex
	stack []T
}

// Get returns a spare item, if there is one.
func (s *Spares[T]) Get() (item T, ok bool) {
	if original.Load() != 0 {
		s.mu.Lock()
		defer s.mu.Unlock()
		if last := len(s.stack) - 1; last >= 0 {
			item, s.stack = s.stack[last], s.stack[:last]
			return item, true
		}
	}
	item, ok = s.pool.Get().(T)
	return item, ok
}

// Put keeps an item, which should be a pointer or an interface.
func (s *Spares[T]) Put(item T) {
	if original.Load() == 0 {
		s.pool.Put(item)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stack = append(s.stack, item)
}
