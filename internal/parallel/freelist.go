package parallel

import "sync"

// A freeList hands back the item put last, which is the likeliest to be in the
// CPU's cache. Unlike sync.Pool, it keeps its items through garbage collections.
type freeList[T any] struct {
	mu    sync.Mutex
	items []T
}

func (l *freeList[T]) take() (item T, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.items) == 0 {
		return item, false
	}
	item, l.items = l.items[len(l.items)-1], l.items[:len(l.items)-1]
	return item, true
}

func (l *freeList[T]) put(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}
