package replay

import (
	"context"
	"math/bits"
	"slices"

	"github.com/headstart/headstart/internal/caching/eviction"
)

// sizeSteps is how many powers of two are tried, down from the first that holds all.
const sizeSteps = 6

// A SizeOutcome is what the auto policy does with one size of cache.
type SizeOutcome struct {
	CacheSize     int64      `json:"cache_size"`
	WithBackup    Comparison `json:"with_backup"`
	WithoutBackup Comparison `json:"without_backup"`
}

// A Comparison holds the misses with nothing protected, and with the recommended directories.
type Comparison struct {
	Misses          int64 `json:"misses"`
	ProtectedMisses int64 `json:"protected_misses"`
}

// capacities returns those to compare, in rising order.
func (a *adviser) capacities() []int {
	all := []int{a.capacity}
	enough := uint64(1) << bits.Len64(uint64(max(a.Distinct, 1)-1))
	for step := range sizeSteps {
		if capacity := enough >> step; capacity > 0 && capacity <= eviction.MaxCapacity {
			all = append(all, int(capacity))
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// sizes replays the other capacities, given the outcome of the one advised for.
// Chosen is a.Workload itself if nothing is recommended.
func (a *adviser) sizes(ctx context.Context, chosen *Workload, advised SizeOutcome) ([]SizeOutcome, error) {
	return Each(a.capacities(), func(capacity int) (SizeOutcome, error) {
		if capacity == a.capacity {
			return advised, nil
		}
		plain, err := a.missesBothWays(ctx, capacity)
		protected := plain
		if err == nil && chosen != a.Workload {
			protected, err = chosen.missesBothWays(ctx, capacity)
		}
		return a.sizeOutcome(capacity, plain, protected), err
	})
}

func (a *adviser) sizeOutcome(capacity int, plain, protected misses) SizeOutcome {
	return SizeOutcome{
		CacheSize:     int64(capacity) * a.BlockSize,
		WithBackup:    Comparison{plain.withBackup, protected.withBackup},
		WithoutBackup: Comparison{plain.withoutBackup, protected.withoutBackup},
	}
}

type misses struct{ withBackup, withoutBackup int64 }

func (w *Workload) missesBothWays(ctx context.Context, capacity int) (misses, error) {
	withBackup, err := w.misses(ctx, capacity)
	if err != nil {
		return misses{}, err
	}
	return w.alsoWithoutBackup(ctx, capacity, withBackup)
}

// alsoWithoutBackup completes the pair, given the misses of w itself.
func (w *Workload) alsoWithoutBackup(ctx context.Context, capacity int, withBackup int64) (misses, error) {
	if w.Backup == 0 {
		return misses{withBackup, withBackup}, nil
	}
	alone := *w
	alone.Backup = 0
	withoutBackup, err := alone.misses(ctx, capacity)
	return misses{withBackup, withoutBackup}, err
}

// misses replays w under auto.
func (w *Workload) misses(ctx context.Context, capacity int) (int64, error) {
	if w.Backup == 0 && int64(capacity) >= w.Distinct {
		return w.Distinct, nil // nothing is ever evicted
	}
	counts, err := w.Run(ctx, eviction.Config{Kind: eviction.Auto, Capacity: capacity}, nil)
	return counts.Misses, err
}
