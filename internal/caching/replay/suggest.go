package replay

import (
	"cmp"
	"context"
	"slices"

	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/trace"
)

const (
	// EvenBackup, as SuggestOptions.Backup, reads about as much as the trace itself.
	EvenBackup = -1

	// worthwhile is the least share of the misses that a directory must save to be
	// recommended. A smaller gain is unlikely to hold for tomorrow's reads.
	worthwhile = 0.01
	// noticeable is the least share for which it is listed.
	noticeable = 0.001
)

// SuggestOptions describe the cache that the advice is for.
type SuggestOptions struct {
	CacheSize int64 // in bytes; 0 means Workload.TightCapacity
	BlockSize int64 // 0 means DefaultBlockSize
	// Backup is Workload.Backup, or EvenBackup. Protection matters most beside a
	// scan, which few traces include.
	Backup int
	// IsDirectory, if not nil, says which of the trace's directories exist. Without
	// it, those are left out that the trace itself shows to be something else.
	IsDirectory func(dir string) bool
}

// Advice is what Suggest found. All misses are of blocks, over the whole trace.
type Advice struct {
	CacheSize int64 `json:"cache_size"`
	BlockSize int64 `json:"block_size"`
	Backup    int   `json:"backup"`
	Accesses  int64 `json:"accesses"`
	// DataSize is the cache that holds all that the trace reads.
	DataSize int64 `json:"data_size"`
	// Directories holds those whose protection saves a noticeable share of the misses, best first.
	Directories []Suggestion `json:"directories"`
	// LRU, Auto and AutoProtected are the outcomes under lru, under auto with
	// nothing protected, and under auto with the recommended directories protected.
	// In all three, the priority counts are of the files in those directories.
	LRU           Counts `json:"lru"`
	Auto          Counts `json:"auto"`
	AutoProtected Counts `json:"auto_protected"`
	// Sizes compares several sizes of cache in rising order, CacheSize among them.
	Sizes []SizeOutcome `json:"sizes"`
}

// A Suggestion is one directory, counting only the files directly in it.
type Suggestion struct {
	Dir   string `json:"dir"`
	Files int    `json:"files"`
	Bytes int64  `json:"bytes"` // that its files take in the cache
	Reads int64  `json:"reads"`
	// Saved is how many fewer misses the whole trace has under auto when this
	// directory alone is protected, and Gain is that as a share of auto's misses.
	Saved int64   `json:"saved_misses"`
	Gain  float64 `json:"gain"`
	// GainWithoutBackup is Gain when no backup runs. It is negative if protection then costs misses.
	GainWithoutBackup float64 `json:"gain_without_backup"`
	// Recommended is set if, added to those recommended above it, it saves a
	// worthwhile share of the misses, and costs none when no backup runs.
	Recommended bool `json:"recommended"`

	files     []int
	avoidable int64 // its misses with nothing protected, but for the first of each block
}

// Suggest finds the directories of a trace that are worth protecting. It judges them
// under auto, which is what a mount runs, and by the misses of the whole trace, so
// what protection costs the other files is taken off.
func Suggest(ctx context.Context, t *trace.Trace, opts SuggestOptions) (Advice, error) {
	a, err := newAdviser(t, opts)
	if err != nil {
		return Advice{}, err
	}
	advice := Advice{
		CacheSize: int64(a.capacity) * a.BlockSize, BlockSize: a.BlockSize, Backup: a.Backup,
		Accesses: a.Accesses, DataSize: a.Distinct * a.BlockSize,
	}
	plain, err := Each([]eviction.Kind{eviction.Auto, eviction.LRU}, func(kind eviction.Kind) (outcome, error) {
		return a.outcomeOf(ctx, a.Workload, kind)
	})
	if err != nil {
		return Advice{}, err
	}
	auto, lru := plain[0], plain[1]
	candidates, err := a.candidates(auto, opts.IsDirectory)
	if err != nil {
		return Advice{}, err
	}
	unprotected, err := a.alsoWithoutBackup(ctx, a.capacity, auto.Misses)
	if err != nil {
		return Advice{}, err
	}
	if advice.Directories, err = a.rank(ctx, candidates, unprotected); err != nil {
		return Advice{}, err
	}
	chosen, result, err := a.recommend(ctx, advice.Directories, unprotected)
	protected := auto
	if err == nil && chosen != a.Workload {
		protected, err = a.outcomeOf(ctx, chosen, eviction.Auto)
	}
	if err != nil {
		return Advice{}, err
	}
	advice.LRU, advice.Auto = lru.seenFrom(chosen, protected), auto.seenFrom(chosen, protected)
	advice.AutoProtected = protected.Counts
	advice.Sizes, err = a.sizes(ctx, chosen, result)
	return advice, err
}

// An outcome is the result of one replay.
type outcome struct {
	Counts
	byFile []int64 // misses
}

// seenFrom returns the counts of o, taking as priority the files that w protects,
// so that they compare with other, the outcome of w.
func (o outcome) seenFrom(w *Workload, other outcome) Counts {
	counts := Counts{Accesses: o.Accesses, Misses: o.Misses, PriorityAccesses: other.PriorityAccesses}
	for file, misses := range o.byFile {
		if w.priority[file] {
			counts.PriorityMisses += misses
		}
	}
	return counts
}

type adviser struct {
	*Workload
	capacity int
}

func newAdviser(t *trace.Trace, opts SuggestOptions) (*adviser, error) {
	backup := opts.Backup
	if backup == EvenBackup {
		backup = 0
	}
	w, err := New(t, cmp.Or(opts.BlockSize, DefaultBlockSize), backup)
	if err != nil {
		return nil, err
	}
	if opts.Backup == EvenBackup {
		lines := int64(max(t.Len(), 1))
		w.Backup = int((w.Accesses + lines - 1) / lines)
	}
	a := &adviser{Workload: w, capacity: w.TightCapacity()}
	if opts.CacheSize != 0 {
		a.capacity, err = w.Capacity(opts.CacheSize)
	}
	return a, err
}

func (a *adviser) outcomeOf(ctx context.Context, w *Workload, kind eviction.Kind) (o outcome, err error) {
	c, err := eviction.New(eviction.Config{Kind: kind, Capacity: a.capacity})
	if err != nil {
		return o, err
	}
	o.byFile = make([]int64, len(w.Trace.Paths))
	o.Counts, err = w.play(ctx, c, func(r trace.Read, misses int64) { o.byFile[r.File] += misses })
	return o, err
}

// with returns w with a directory's files added to the priority ones.
func (w *Workload) with(s Suggestion) *Workload {
	wider := *w
	wider.priority = slices.Clone(w.priority)
	for _, file := range s.files {
		wider.priority[file] = true
	}
	return &wider
}

// rank finds what each candidate saves, and returns those that save a noticeable share, best first.
func (a *adviser) rank(ctx context.Context, candidates []*Suggestion, unprotected misses) ([]Suggestion, error) {
	ranked, err := Each(candidates, func(s *Suggestion) (Suggestion, error) {
		w := a.with(*s)
		withBackup, err := w.misses(ctx, a.capacity)
		s.Saved = unprotected.withBackup - withBackup
		if s.Gain = float64(s.Saved) / float64(unprotected.withBackup); err != nil || s.Gain < noticeable {
			return *s, err
		}
		protected, err := w.alsoWithoutBackup(ctx, a.capacity, withBackup)
		s.GainWithoutBackup = float64(unprotected.withoutBackup-protected.withoutBackup) / float64(unprotected.withoutBackup)
		return *s, err
	})
	slices.SortStableFunc(ranked, func(x, y Suggestion) int { return cmp.Compare(y.Saved, x.Saved) })
	return slices.DeleteFunc(ranked, func(s Suggestion) bool { return s.Gain < noticeable }), err
}

// recommend marks the directories that pay together, and returns the workload that
// protects them, with its outcome. Gains do not add up, since all share one pool.
// The backup is only assumed, so a set that does harm without one is not taken.
func (a *adviser) recommend(ctx context.Context, ranked []Suggestion, plain misses) (*Workload, SizeOutcome, error) {
	var err error
	chosen, best := a.Workload, plain
	for i := 0; err == nil && i < len(ranked) && ranked[i].Gain >= worthwhile; i++ {
		wider := chosen.with(ranked[i])
		var m misses
		m, err = wider.missesBothWays(ctx, a.capacity)
		if float64(best.withBackup-m.withBackup) >= worthwhile*float64(plain.withBackup) && m.withoutBackup <= plain.withoutBackup {
			chosen, best, ranked[i].Recommended = wider, m, true
		}
	}
	return chosen, a.sizeOutcome(a.capacity, plain, best), err
}
