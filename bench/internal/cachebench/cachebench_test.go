package cachebench

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/report/reporttest"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type row struct {
	Policy, Yardstick string
	Accesses, Misses  int64
	PriorityMisses    int64 `json:"priority_misses"`
	Smax              int64
	MeanSeconds       float64 `json:"mean_seconds"`
	ModelSeconds      float64 `json:"model_seconds"`
}

// A document is the part of a report's JSON that the tests look at.
type document struct {
	Model            string
	Rows, Yardsticks []row
	Parameters       []struct{ Parameter string }
	Findings         []struct {
		Finding string
		Holds   bool
	}
}

func decode(t *testing.T, command string, r *report.Report) (d document) {
	t.Helper()
	reporttest.Decode(t, command, r, &d)
	return d
}

func (d document) holds(t *testing.T, key string) bool {
	t.Helper()
	for _, f := range d.Findings {
		if f.Finding == key {
			return f.Holds
		}
	}
	t.Fatalf("no finding %q", key)
	return false
}

// loop reads some priority files and then some others, each of one block, in rounds.
func loop(rounds, priority, normal int) *trace.Trace {
	t := new(trace.Trace)
	for range rounds {
		for i := range priority {
			t.Add(fmt.Sprint("hot/", i), 1)
		}
		for i := range normal {
			t.Add(fmt.Sprint("cold/", i), 1)
		}
	}
	return t
}

func TestCompareAllPolicies(t *testing.T) {
	opts := CompareOptions{CacheSize: 20, BlockSize: 1, PriorityDirs: []string{"hot"}, Smax: new(int64(0)), Charts: true}
	var meter trial.Meter
	r := must(Compare(t.Context(), loop(10, 5, 20), opts, &meter))
	d := decode(t, "cache", r)
	if len(d.Rows) != len(eviction.Kinds()) {
		t.Errorf("%d rows", len(d.Rows))
	}
	for _, want := range []row{
		{Policy: "lru", Accesses: 250, Misses: 250, PriorityMisses: 50},
		{Policy: "directory", Accesses: 250, Misses: 205, PriorityMisses: 5},
	} {
		if !slices.Contains(d.Rows, want) {
			t.Errorf("no %+v in %+v", want, d.Rows)
		}
	}
	for _, got := range d.Rows {
		if got.Policy == "fixed" && got.Smax != 0 || got.Policy == "auto" && got.Smax == 0 {
			t.Errorf("Smax is for fixed alone: %+v", got)
		}
	}
	if y := d.Yardsticks; len(y) != 2 || y[0].Misses > 205 || y[1].Misses >= y[0].Misses {
		t.Errorf("yardsticks: %+v", y)
	}
	if len(r.Charts) != 3 || len(r.Charts[0].Series[0].Points) != 9 || len(r.Charts[2].Series) != 4 {
		t.Errorf("charts: %+v", r.Charts)
	}
	if s := meter.Sample(); s.Done != s.Total || s.Done == 0 {
		t.Errorf("progress ends at %d of %d", s.Done, s.Total)
	}
}

func TestCompareOnePolicy(t *testing.T) {
	opts := CompareOptions{CacheSize: 25, BlockSize: 1, Policy: new(eviction.LRU)}
	for backup, misses := range []int64{25, 250} {
		opts.Backup = backup
		d := decode(t, "cache", must(Compare(t.Context(), loop(10, 5, 20), opts, new(trial.Meter))))
		if want := []row{{Policy: "lru", Accesses: 250, Misses: misses}}; !slices.Equal(d.Rows, want) {
			t.Errorf("backup %d: %+v", backup, d.Rows)
		}
	}
	opts.Smax = new(int64(5))
	if _, err := Compare(t.Context(), loop(1, 1, 1), opts, new(trial.Meter)); err == nil {
		t.Error("lru took an Smax")
	}
}

func TestCompareEmptyFiles(t *testing.T) {
	var reads trace.Trace
	reads.Add("empty", 0)
	d := decode(t, "cache", must(Compare(t.Context(), &reads, CompareOptions{Charts: true}, new(trial.Meter))))
	if d.Rows[0].Accesses != 0 {
		t.Errorf("%+v", d.Rows)
	}
}

// plainOptimum looks ahead at each miss. Blocks with no name are the backup's.
func plainOptimum(blocks []string, capacity int) (misses int64) {
	var cached []string
	for now, block := range blocks {
		if block != "" && slices.Contains(cached, block) {
			continue
		}
		if block != "" {
			misses++
		}
		wait := func(b string) uint {
			if b == "" {
				return ^uint(0)
			}
			return uint(slices.Index(blocks[now:], b))
		}
		if len(cached) == capacity {
			victim := 0
			for i := range cached {
				if wait(cached[i]) > wait(cached[victim]) {
					victim = i
				}
			}
			cached = slices.Delete(cached, victim, victim+1)
		}
		cached = append(cached, block)
	}
	return misses
}

func TestOptimumProperty(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity, backup := rapid.IntRange(1, 10).Draw(t, "capacity"), rapid.IntRange(0, 3).Draw(t, "backup")
		var reads trace.Trace
		var blocks []string
		for _, file := range rapid.SliceOfN(rapid.IntRange(0, 6), 1, 80).Draw(t, "files") {
			size := rapid.IntRange(0, 4).Draw(t, "size")
			reads.Add(fmt.Sprint(file), int64(size))
			for i := range size {
				blocks = append(blocks, fmt.Sprint(file, i))
			}
			blocks = append(blocks, make([]string, backup)...)
		}
		w := must(replay.New(&reads, 1, backup))
		got := must(optimum(context.Background(), w, capacity))
		if want := plainOptimum(blocks, capacity); got != want {
			t.Fatalf("%d misses, want %d", got, want)
		}
		for _, kind := range eviction.Kinds() {
			counts := must(w.Run(context.Background(), eviction.Config{Kind: kind, Capacity: capacity}, nil))
			if counts.Misses < got {
				t.Fatalf("%v has %d misses, and the optimum %d", kind, counts.Misses, got)
			}
		}
	})
}

func TestTheVerdictIsAgainstTheDefaultPolicy(t *testing.T) {
	for lruMisses, want := range map[int64]string{1000: "auto, is best", 990: "Keep the default", 800: "Use --cache-policy lru: at this cache size, it has 20.0% fewer"} {
		outcomes := make([]outcome, 3)
		outcomes[0].kind, outcomes[0].Misses = eviction.LRU, lruMisses
		outcomes[1].kind, outcomes[1].Misses = eviction.Auto, 1000
		outcomes[2].kind, outcomes[2].Misses = eviction.S3FIFO, 1
		if got := verdict(outcomes); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
