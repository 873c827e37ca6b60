package replay

import (
	"cmp"
	"context"
	"maps"
	"path"
	"slices"

	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/trace"
)

const (
	// EvenBackup, as SuggestOptions.Backup, reads about as much as the trace itself.
	EvenBackup = -1

	// maxCandidates bounds the replays. The candidates are the directories with the
	// most misses that any policy could avoid.
	maxCandidates = 20
	// worthwhile is the least share of the misses that counts, as a gain or as a cost.
	worthwhile = 0.005
	// payback is how many misses a directory must save for each that it costs the
	// other files, if that cost counts.
	payback = 2
)

// SuggestOptions describe the cache that the advice is for.
type SuggestOptions struct {
	CacheSize int64 // in bytes; 0 means Workload.TightCapacity
	BlockSize int64 // 0 means DefaultBlockSize
	// Backup is Workload.Backup, or EvenBackup. Protection matters most beside a
	// scan, which few traces include.
	Backup int
}

// Advice is what Suggest found. All misses are of blocks, over the whole trace.
type Advice struct {
	CacheSize int64 `json:"cache_size"`
	BlockSize int64 `json:"block_size"`
	Backup    int   `json:"backup"`
	Accesses  int64 `json:"accesses"`
	// Directories holds those whose protection saves any misses, best first.
	Directories []Suggestion `json:"directories"`
	// LRU, Auto and AutoProtected are the outcomes under lru, under auto with
	// nothing protected, and under auto with the recommended directories protected.
	// In all three, the priority counts are of the files in those directories.
	LRU           Counts `json:"lru"`
	Auto          Counts `json:"auto"`
	AutoProtected Counts `json:"auto_protected"`
}

// A Suggestion is one directory, counting only the files directly in it.
type Suggestion struct {
	Dir   string `json:"dir"`
	Files int    `json:"files"`
	Bytes int64  `json:"bytes"` // that its files take in the cache
	Reads int64  `json:"reads"`
	// Saved is how many fewer misses than LRU the whole trace has when this
	// directory alone is protected, and Gain is that as a share of LRU's misses.
	Saved int64   `json:"saved_misses"`
	Gain  float64 `json:"gain"`
	// Recommended is set if the gain is worth having, and auto does not make the
	// other files pay for it when it joins those recommended above it.
	Recommended bool `json:"recommended"`

	files     []int
	avoidable int64 // its misses under LRU, but for the first of each block
}

// Suggest ranks the directories of a trace by what protecting them saves.
//
// Each is tried under the fixed policy, at the best of a few caps. That policy
// differs from LRU in nothing but protection, so the gain is the directory's own,
// and what it costs the other files is taken off.
func Suggest(ctx context.Context, t *trace.Trace, opts SuggestOptions) (Advice, error) {
	a, err := newAdviser(t, opts)
	if err != nil {
		return Advice{}, err
	}
	advice := Advice{CacheSize: int64(a.capacity) * a.BlockSize, BlockSize: a.BlockSize, Backup: a.Backup, Accesses: a.Accesses}
	candidates, err := a.survey(ctx)
	if err != nil {
		return Advice{}, err
	}
	if advice.Directories, err = a.rank(ctx, candidates); err != nil {
		return Advice{}, err
	}
	unprotected, err := a.play(ctx, a.Workload, eviction.Auto)
	if err != nil {
		return Advice{}, err
	}
	chosen, protected, err := a.recommend(ctx, advice.Directories, unprotected)
	if err != nil {
		return Advice{}, err
	}
	advice.LRU = a.lru.seenFrom(chosen, protected)
	advice.Auto = unprotected.seenFrom(chosen, protected)
	advice.AutoProtected = protected.Counts
	return advice, nil
}

// An outcome is the result of one replay.
type outcome struct {
	Counts
	byFile []int64 // misses
}

func (o outcome) missesIn(s Suggestion) (misses int64) {
	for _, file := range s.files {
		misses += o.byFile[file]
	}
	return misses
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
	lru      outcome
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
		lines := int64(max(len(t.Reads), 1))
		w.Backup = int((w.Accesses + lines - 1) / lines)
	}
	a := &adviser{Workload: w, capacity: w.TightCapacity()}
	if opts.CacheSize != 0 {
		a.capacity, err = w.Capacity(opts.CacheSize)
	}
	return a, err
}

func (a *adviser) play(ctx context.Context, w *Workload, kind eviction.Kind) (o outcome, err error) {
	o.byFile = make([]int64, len(w.Trace.Paths))
	o.Counts, err = w.Run(ctx, eviction.Config{Kind: kind, Capacity: a.capacity}, func(line int, misses int64, _ *eviction.Cache) {
		o.byFile[w.Trace.Reads[line].File] += misses
	})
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

// survey plays the trace under LRU, and returns the candidates.
func (a *adviser) survey(ctx context.Context) (candidates []*Suggestion, err error) {
	if a.lru, err = a.play(ctx, a.Workload, eviction.LRU); err != nil {
		return nil, err
	}
	byDir, byFile := map[string]*Suggestion{}, make([]*Suggestion, len(a.Trace.Paths))
	for file, name := range a.Trace.Paths {
		dir := path.Dir(name)
		if byDir[dir] == nil {
			byDir[dir] = &Suggestion{Dir: dir}
		}
		s := byDir[dir]
		byFile[file], s.files = s, append(s.files, file)
		s.Files++
		s.Bytes += a.blocks[file] * a.BlockSize
		s.avoidable += a.lru.byFile[file] - a.blocks[file]
	}
	for _, r := range a.Trace.Reads {
		byFile[r.File].Reads++
	}
	all := slices.SortedFunc(maps.Values(byDir), func(x, y *Suggestion) int {
		return cmp.Or(cmp.Compare(y.avoidable, x.avoidable), cmp.Compare(x.Dir, y.Dir))
	})
	return slices.DeleteFunc(all[:min(len(all), maxCandidates)], func(s *Suggestion) bool { return s.avoidable == 0 }), nil
}

// rank finds what each candidate saves, and returns those that save anything, best first.
func (a *adviser) rank(ctx context.Context, candidates []*Suggestion) ([]Suggestion, error) {
	ranked, err := Each(candidates, func(s *Suggestion) (Suggestion, error) {
		w := a.with(*s)
		for _, eighths := range []int64{1, 2, 4, 6} {
			smax := int(int64(a.capacity) * eighths / 8)
			counts, err := w.Run(ctx, eviction.Config{Kind: eviction.Fixed, Capacity: a.capacity, Smax: smax}, nil)
			if err != nil {
				return *s, err
			}
			s.Saved = max(s.Saved, a.lru.Misses-counts.Misses)
			if int64(smax)*a.BlockSize > s.Bytes {
				break // it fits, so a higher cap changes nothing
			}
		}
		s.Gain = float64(s.Saved) / float64(a.lru.Misses)
		return *s, nil
	})
	slices.SortStableFunc(ranked, func(x, y Suggestion) int { return cmp.Compare(y.Saved, x.Saved) })
	return slices.DeleteFunc(ranked, func(s Suggestion) bool { return s.Saved == 0 }), err
}

// recommend marks the directories that pay together, and returns the workload that
// protects them, with its outcome. Gains do not add up, since all share one pool.
func (a *adviser) recommend(ctx context.Context, ranked []Suggestion, before outcome) (*Workload, outcome, error) {
	chosen := a.Workload
	for i, s := range ranked {
		if s.Gain < worthwhile {
			break
		}
		wider := chosen.with(s)
		after, err := a.play(ctx, wider, eviction.Auto)
		if err != nil {
			return nil, outcome{}, err
		}
		saved := before.missesIn(s) - after.missesIn(s)
		cost := after.Misses - before.Misses + saved
		if float64(cost) < worthwhile*float64(before.Misses) || saved >= payback*cost {
			chosen, before, ranked[i].Recommended = wider, after, true
		}
	}
	return chosen, before, nil
}
