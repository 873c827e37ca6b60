package cachebench

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/caching/trace"
)

// maxOptimum bounds the accesses for which the optimum is found, at about five
// bytes of memory each.
const maxOptimum = 1 << 25

// optimum returns the misses under Belady's rule, which evicts the block whose next
// use is furthest off. No policy that caches each block it reads does better.
func optimum(ctx context.Context, w *replay.Workload, capacity int) (misses int64, err error) {
	next, err := nextUses(w)
	if err != nil {
		return 0, err
	}
	// A cached block is known by the time of its next use, which is all that matters.
	awaited := make([]bool, len(next))
	var cached furthestFirst
	var held, dead, now int // the dead are cached, and never used again
	makeRoom := func() {
		switch {
		case held < capacity:
			held++
		case dead > 0:
			dead--
		default:
			awaited[heap.Pop(&cached).(int32)] = false
		}
	}
	err = w.Trace.Each(func(r trace.Read) error {
		for range w.Blocks(r) {
			if !awaited[now] {
				misses++
				makeRoom()
			}
			if next[now] == never {
				dead++
			} else {
				awaited[next[now]] = true
				heap.Push(&cached, next[now])
			}
			now++
			if len(cached) > 2*capacity {
				cached.dropBefore(int32(now))
			}
		}
		if w.Backup > 0 { // later blocks of the backup evict the first
			makeRoom()
			dead++
		}
		return ctx.Err()
	})
	return misses, err
}

const never = math.MaxInt32

// nextUses returns, for each access, the number of the next one to the same block.
func nextUses(w *replay.Workload) ([]int32, error) {
	next := make([]int32, 0, w.Accesses)
	latest := make([][]int32, len(w.Trace.Paths)) // by file and block
	err := w.Trace.Each(func(r trace.Read) error {
		for block := range int(w.Blocks(r)) {
			now := int32(len(next))
			next = append(next, never)
			if block == len(latest[r.File]) {
				latest[r.File] = append(latest[r.File], now)
			} else {
				next[latest[r.File][block]], latest[r.File][block] = now, now
			}
		}
		return nil
	})
	return next, err
}

// furthestFirst is a heap of times. Those that have passed sink to the bottom.
type furthestFirst []int32

func (h furthestFirst) Len() int           { return len(h) }
func (h furthestFirst) Less(i, j int) bool { return h[i] > h[j] }
func (h furthestFirst) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *furthestFirst) Push(time any)     { *h = append(*h, time.(int32)) }

func (h *furthestFirst) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (h *furthestFirst) dropBefore(now int32) {
	*h = slices.DeleteFunc(*h, func(time int32) bool { return time < now })
	heap.Init(h)
}
