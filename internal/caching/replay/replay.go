// Package replay plays a trace through the replacement policies that the cache
// runs, and counts the misses. It reads none of the files, so the counts are exact
// and the same on every machine.
package replay

import (
	"context"
	"fmt"
	"math"
	"path"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/sys"
)

// DefaultBlockSize is the block of the papers that docs/cache.md credits.
const DefaultBlockSize = 8 << 10

// maxAccesses refuses a replay that would seem to hang, as one mistyped size would make it.
const maxAccesses = 1 << 32

// checkInterval is how many accesses pass between two looks at the context.
const checkInterval = 1 << 16

// backupFile is the backup's Key.File. The trace's files have their indexes.
const backupFile = math.MaxUint64

// A Workload is a trace as a cache sees it. It never changes, and may be played
// on many goroutines at once.
type Workload struct {
	Trace     *trace.Trace
	BlockSize int64
	// Backup is how many blocks, never seen before or again, are read after each
	// line. They take room in the cache and are left out of all counts.
	Backup int
	// Accesses counts the blocks that the trace reads, and Distinct the different ones.
	Accesses, Distinct int64

	blocks   []int64 // by file, at its largest
	priority []bool  // by file
}

// New returns a workload with no priority directories.
func New(t *trace.Trace, blockSize int64, backup int) (*Workload, error) {
	switch {
	case blockSize < 1:
		return nil, fmt.Errorf("the block size is %d, and must be at least 1", blockSize)
	case backup < 0:
		return nil, fmt.Errorf("the backup is %d blocks, and must be 0 or more", backup)
	}
	w := &Workload{
		Trace: t, BlockSize: blockSize, Backup: backup,
		blocks: make([]int64, len(t.Paths)), priority: make([]bool, len(t.Paths)),
	}
	var withBackup float64 // an integer could overflow
	err := t.Each(func(r trace.Read) error {
		n := w.Blocks(r)
		withBackup += float64(n) + float64(backup)
		if withBackup > maxAccesses {
			return fmt.Errorf("more than %d block accesses to replay: use larger blocks, a smaller backup or a shorter trace",
				int64(maxAccesses))
		}
		w.Accesses += n
		w.Distinct += max(n-w.blocks[r.File], 0)
		w.blocks[r.File] = max(n, w.blocks[r.File])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return w, nil
}

// Blocks returns how many blocks a read takes.
func (w *Workload) Blocks(r trace.Read) int64 {
	return r.Size/w.BlockSize + min(r.Size%w.BlockSize, 1)
}

// Protect returns w with exactly these priority directories. Each covers the files
// directly in it, or as DIR/... all below it. A leading slash makes no difference.
// One that holds no file of the trace is an error.
func (w *Workload) Protect(dirs ...string) (*Workload, error) {
	protected := *w
	protected.priority = make([]bool, len(w.priority))
	for _, dir := range dirs {
		want, deep := rooted(dir), false
		if path.Base(want) == "..." {
			want, deep = path.Dir(want), true
		}
		below, found := strings.TrimSuffix(want, "/")+"/", false
		for file, name := range w.Trace.Paths {
			name = rooted(name)
			if path.Dir(name) == want || (deep && strings.HasPrefix(name, below)) {
				protected.priority[file], found = true, true
			}
		}
		if !found {
			return nil, fmt.Errorf("priority directory %q: the trace reads no file directly in it (DIR/... takes in subfolders)",
				dir)
		}
	}
	return &protected, nil
}

func rooted(name string) string { return path.Clean("/" + name) }

// Capacity returns how many blocks fit in a cache of the given size.
func (w *Workload) Capacity(cacheSize int64) (int, error) {
	blocks := cacheSize / w.BlockSize
	if blocks < 1 || blocks > eviction.MaxCapacity {
		return 0, fmt.Errorf("a cache of %d bytes holds %d blocks of %d, and must hold 1 to %d",
			cacheSize, blocks, w.BlockSize, eviction.MaxCapacity)
	}
	return int(blocks), nil
}

// TightCapacity returns a cache size, in blocks, at which the policy matters:
// an eighth of what the trace reads.
func (w *Workload) TightCapacity() int {
	const fewestBlocks = 16
	return int(min(max(w.Distinct/8, fewestBlocks), eviction.MaxCapacity))
}

// Counts are block accesses. The priority ones are part of the others.
type Counts struct {
	Accesses         int64 `json:"accesses"`
	Misses           int64 `json:"misses"`
	PriorityAccesses int64 `json:"priority_accesses"`
	PriorityMisses   int64 `json:"priority_misses"`
}

// An Observer is told of each line once it is played: its index in the trace and
// its misses. It may look at the cache.
type Observer func(line int, misses int64, c *eviction.Cache)

// Run plays the workload through a cache that starts empty. Observe may be nil.
func (w *Workload) Run(ctx context.Context, cfg eviction.Config, observe Observer) (Counts, error) {
	c, err := eviction.New(cfg)
	if err != nil {
		return Counts{}, err
	}
	return w.Play(ctx, c, observe)
}

// Play is Run with a cache that the caller has set up.
func (w *Workload) Play(ctx context.Context, c *eviction.Cache, observe Observer) (Counts, error) {
	line := 0
	return w.play(ctx, c, func(_ trace.Read, misses int64) {
		if observe != nil {
			observe(line, misses, c)
		}
		line++
	})
}

func (w *Workload) play(ctx context.Context, c *eviction.Cache, played func(r trace.Read, misses int64)) (Counts, error) {
	var counts Counts
	var untilCheck int64
	backup := eviction.Block{Key: eviction.Key{File: backupFile}}
	err := w.Trace.Each(func(r trace.Read) error {
		block := eviction.Block{Key: eviction.Key{File: uint64(r.File)}, Priority: w.priority[r.File]}
		blocks, misses := w.Blocks(r), int64(0)
		for ; block.Key.Index < blocks; block.Key.Index++ {
			if !c.Access(block) {
				misses++
			}
		}
		counts.Accesses += blocks
		counts.Misses += misses
		if block.Priority {
			counts.PriorityAccesses += blocks
			counts.PriorityMisses += misses
		}
		for range w.Backup {
			c.Access(backup)
			backup.Key.Index++
		}
		played(r, misses)
		if untilCheck -= blocks + int64(w.Backup); untilCheck >= 0 {
			return nil
		}
		untilCheck = checkInterval
		return ctx.Err()
	})
	return counts, err
}

// Each calls play for all inputs, on every core, and returns the results in order.
func Each[In, Out any](inputs []In, play func(In) (Out, error)) ([]Out, error) {
	results := make([]Out, len(inputs))
	var group errgroup.Group
	group.SetLimit(sys.Cores())
	for i, in := range inputs {
		group.Go(func() (err error) {
			results[i], err = play(in)
			return err
		})
	}
	return results, group.Wait()
}
