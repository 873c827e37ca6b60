package replay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

func traceOf(size int64, paths ...string) *trace.Trace {
	t := new(trace.Trace)
	for _, name := range paths {
		t.Add(name, size)
	}
	return t
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestBackupEvictsButIsNotCounted(t *testing.T) {
	reads := traceOf(11, "hot/a", "cold/b", "hot/a", "cold/b") // two blocks each
	for _, c := range []struct {
		kind   eviction.Kind
		backup int
		want   Counts
	}{
		{eviction.LRU, 0, Counts{8, 4, 4, 2}},
		{eviction.LRU, 1, Counts{8, 8, 4, 4}},
		{eviction.Directory, 1, Counts{8, 6, 4, 2}},
	} {
		w := must(must(New(reads, 10, c.backup)).Protect("hot"))
		if got := must(w.Run(t.Context(), eviction.Config{Kind: c.kind, Capacity: 4}, nil)); got != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestLRUMatchesAPlainList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity, backup := rapid.IntRange(1, 12).Draw(t, "capacity"), rapid.IntRange(0, 3).Draw(t, "backup")
		var reads trace.Trace
		var recent []string
		touch := func(block string) (hit bool) {
			hit = slices.Contains(recent, block)
			recent = append(slices.DeleteFunc(recent, func(b string) bool { return b == block }), block)
			recent = recent[max(len(recent)-capacity, 0):]
			return hit
		}
		var want Counts
		distinct := map[string]bool{}
		for line, file := range rapid.SliceOf(rapid.IntRange(0, 5)).Draw(t, "files") {
			size := rapid.Int64Range(0, 30).Draw(t, "size")
			reads.Add(fmt.Sprint(file), size)
			for at := int64(0); at < size; at += 10 {
				block := fmt.Sprint(file, at)
				distinct[block] = true
				if want.Accesses++; !touch(block) {
					want.Misses++
				}
			}
			for i := range backup {
				touch(fmt.Sprint("backup", line, i))
			}
		}
		w := must(New(&reads, 10, backup))
		got := must(w.Run(context.Background(), eviction.Config{Kind: eviction.LRU, Capacity: capacity}, nil))
		if got != want || w.Accesses != want.Accesses || w.Distinct != int64(len(distinct)) {
			t.Fatalf("got %+v and %d distinct, want %+v and %d", got, w.Distinct, want, len(distinct))
		}
	})
}

func TestProtect(t *testing.T) {
	w := must(New(traceOf(1, "top", "a/x", "a/b/y", "ab/z", "/a/w"), 1, 0))
	for dir, want := range map[string][]int{
		"a": {1, 4}, "./a/": {1, 4}, "/a": {1, 4}, "a/...": {1, 2, 4}, "a/b": {2}, ".": {0}, "./...": {0, 1, 2, 3, 4},
		"b": nil, "a/x": nil, "a/x/...": nil,
	} {
		protected, err := w.Protect(dir)
		var got []int
		for file := range w.Trace.Paths {
			if err == nil && protected.priority[file] {
				got = append(got, file)
			}
		}
		if !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%s: %v, %v", dir, got, err)
		}
	}
}

func TestRefusesWhatCannotBePlayed(t *testing.T) {
	for name, c := range map[string]struct {
		size int64
		opts SuggestOptions
	}{
		"absurd size":         {math.MaxInt64, SuggestOptions{}},
		"absurd backup":       {1, SuggestOptions{Backup: math.MaxInt32}},
		"negative backup":     {1, SuggestOptions{Backup: -2}},
		"negative block size": {1, SuggestOptions{BlockSize: -1}},
		"cache under a block": {1, SuggestOptions{CacheSize: 100}},
	} {
		if _, err := Suggest(t.Context(), traceOf(c.size, "a", "b", "c"), c.opts); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Suggest(ctx, traceOf(1, "a"), SuggestOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

// rareReads has files that are read too seldom for auto to keep them by itself.
func rareReads(dirs ...string) *trace.Trace {
	reads := new(trace.Trace)
	for round := range 20 {
		for i := range 120 {
			reads.Add("hot/page", 1)
			reads.Add(fmt.Sprint("once/", round, "-", i), 1)
		}
		for i, dir := range dirs {
			reads.Add(dir+"/a", int64(len(dirs)-i))
		}
	}
	return reads
}

func TestSuggestRanksByGainNotByPopularity(t *testing.T) {
	advice := must(Suggest(t.Context(), rareReads("large", "small"), SuggestOptions{CacheSize: 40, BlockSize: 1}))
	var got []string
	for _, s := range advice.Directories {
		got = append(got, fmt.Sprintln(s.Dir, s.Files, s.Bytes, s.Reads, s.Saved, s.Recommended))
	}
	if want := []string{"large 1 2 20 38 true\n", "small 1 1 20 19 false\n"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if gain := advice.Directories[0].Gain; gain != 38/float64(advice.Auto.Misses) {
		t.Errorf("a gain of %v, of %d misses", gain, advice.Auto.Misses)
	}
}

func TestSuggestsOnlyDirectories(t *testing.T) {
	reads := rareReads("v1.2", "index.php/news", "../outside", "hot/page", "chart.js")
	for want, exists := range map[string]func(string) bool{
		"[v1.2 chart.js]":  nil,
		"[index.php/news]": func(dir string) bool { return dir == "index.php/news" },
	} {
		var got []string
		for _, s := range must(Suggest(t.Context(), reads, SuggestOptions{CacheSize: 40, BlockSize: 1, IsDirectory: exists})).Directories {
			got = append(got, s.Dir)
		}
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// Every figure of the advice is what a replay of its own gives, and the recommended
// set saves misses with the backup and costs none without.
func TestAdviceHoldsInAReplay(t *testing.T) {
	recommendations := 0
	rapid.Check(t, func(t *rapid.T) {
		var reads trace.Trace
		for _, file := range rapid.SliceOfN(rapid.IntRange(0, 24), 50, 200).Draw(t, "files") {
			reads.Add(fmt.Sprint(file%5, "/", file), int64(file/3))
		}
		capacity, backup := rapid.Int64Range(2, 60).Draw(t, "capacity"), rapid.IntRange(0, 9).Draw(t, "backup")
		advice := must(Suggest(context.Background(), &reads, SuggestOptions{CacheSize: capacity, BlockSize: 1, Backup: backup}))
		replayed := func(capacity int64, backup int, dirs ...string) int64 {
			w := must(must(New(&reads, 1, backup)).Protect(dirs...))
			return must(w.Run(context.Background(), eviction.Config{Capacity: int(capacity)}, nil)).Misses
		}
		var dirs []string
		for _, s := range advice.Directories {
			if saved := replayed(capacity, backup) - replayed(capacity, backup, s.Dir); s.Saved != saved || saved <= 0 {
				t.Fatalf("%+v saves %d", s, saved)
			}
			if alone := replayed(capacity, 0); s.GainWithoutBackup != float64(alone-replayed(capacity, 0, s.Dir))/float64(alone) {
				t.Fatalf("%+v has another gain without a backup", s)
			}
			if s.Recommended {
				dirs = append(dirs, s.Dir)
			}
		}
		for _, row := range advice.Sizes {
			size := row.CacheSize
			if want := (SizeOutcome{
				size, Comparison{replayed(size, backup), replayed(size, backup, dirs...)}, Comparison{replayed(size, 0), replayed(size, 0, dirs...)},
			}); row != want {
				t.Fatalf("got %+v, want %+v", row, want)
			}
		}
		if dirs == nil {
			return
		}
		recommendations++
		with := replayed(capacity, backup, dirs...)
		if with != advice.AutoProtected.Misses || with >= advice.Auto.Misses || replayed(capacity, 0, dirs...) > replayed(capacity, 0) {
			t.Fatalf("protecting %v does not pay: %+v", dirs, advice)
		}
	})
	if recommendations == 0 {
		t.Error("no case had anything to recommend")
	}
}

func TestSuggestsNothingWhereAllFits(t *testing.T) {
	reads := traceOf(3*DefaultBlockSize, "a/x", "b/y", "a/x")
	advice := must(Suggest(t.Context(), reads, SuggestOptions{CacheSize: 1 << 20, Backup: EvenBackup}))
	if len(advice.Directories) != 0 || advice.Backup != 3 || advice.LRU.Misses != 6 {
		t.Errorf("%+v", advice)
	}
}
