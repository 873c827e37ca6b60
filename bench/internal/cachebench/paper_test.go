package cachebench

import (
	"context"
	"errors"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/trace"
)

// slowDisk takes 10 ms to seek and 1 ms for a block.
var slowDisk = disk.Model{Name: "slow", Rate: 1000 * buildBlock, Seek: 10 * time.Millisecond}

func TestWorkloadsFollowTheSeed(t *testing.T) {
	skipIfShort(t)
	for name, generate := range map[string]func(uint64) []trace.Read{
		"build": func(seed uint64) []trace.Read { return generateBuild(seed).Reads },
		"web":   func(seed uint64) []trace.Read { return generateSite(seed).trace.Reads },
	} {
		if first := generate(1); !slices.Equal(first, generate(1)) || slices.Equal(first, generate(2)) {
			t.Errorf("%s does not", name)
		}
	}
}

func TestSiteHasThePublishedRequests(t *testing.T) {
	skipIfShort(t)
	s := generateSite(3)
	var requests, priority, home int
	homeSizes := map[string]int64{}
	for _, v := range s.visits[s.warmUp:] {
		for _, file := range v.files {
			requests++
			if slices.Contains(s.priorityDirs, path.Dir(file.path)) {
				priority++
			}
			if strings.Contains(file.path, "home") {
				home, homeSizes[file.path] = home+1, file.size
			}
		}
	}
	var bytes int64
	for _, size := range homeSizes {
		bytes += size
	}
	got := []int{len(s.trace.Reads), requests, priority, home, len(s.priorityDirs), len(homeSizes), int(bytes)}
	if want := []int{200_000, 100_000, 58_159, 21_346, 14, 114, 700_000}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestVisitsQueueForTheDiskOnlyOnAMiss(t *testing.T) {
	one, two := make([]webFile, 1), make([]webFile, 2)
	s := site{warmUp: 1, visits: []visit{
		{page: 0, files: one},                            // holds the disk for 15 ms
		{page: 0, files: two},                            // hits
		{page: 1, files: two, arrival: time.Millisecond}, // waits 14 ms, and takes 12
		{page: normalFile, files: one, arrival: time.Second},
	}}
	got := s.serve(slowDisk, []int64{5, 0, 0, 0, 2, 1})
	figures := []float64{got.pages[0].worst, got.pages[1].worst, got.normal.mean(), got.home.mean(), got.home.deviation()}
	if want := []float64{2, 28, 12, 15, 13}; !slices.Equal(figures, want) {
		t.Errorf("got %v, want %v", figures, want)
	}
}

// shorten keeps the first visits, and warms up on half of them.
func (s *site) shorten(visits int) {
	s.visits, s.warmUp = s.visits[:visits], visits/2
	reads := 0
	for _, v := range s.visits {
		reads += len(v.files)
	}
	s.trace.Reads = s.trace.Reads[:reads]
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("generates whole workloads on one goroutine, which is slow under the race detector")
	}
}

func TestWebFindingsFollowTheResults(t *testing.T) {
	s, opts := generateSite(1), WebOptions{Disk: disk.HDD(), CacheSize: 16 << 20}
	if testing.Short() {
		s.shorten(10_000) // enough to reach every page
	}
	d := decode(t, "paper web", must(s.experiment(player{t.Context(), new(trial.Meter)}, opts)))
	if mean := d.Rows[0].MeanSeconds; mean < serveTime.Seconds() || mean > 1 {
		t.Errorf("a page takes %v s", mean)
	}
	if !d.holds(t, "home-pages-gain") || d.Model == "" || len(d.Rows) != homePages*len(webPolicies) {
		t.Errorf("%+v", d.Findings)
	}
	allHits := s.serve(slowDisk, make([]int64, len(s.trace.Reads)))
	for _, f := range s.findings(allHits, allHits) {
		if f.holds {
			t.Errorf("with no difference between the policies: %+v", f)
		}
	}
}

func TestBuildFindingsFollowTheResults(t *testing.T) {
	run := func(reads *trace.Trace) document {
		opts := BuildOptions{Disk: slowDisk, Compute: time.Second, Trace: reads, PriorityDirs: []string{"hot"}}
		return decode(t, "paper build", must(Build(t.Context(), opts, new(trial.Meter))))
	}
	// LRU never hits in a loop longer than the cache, and protection saves part of it.
	rounds := 8
	if testing.Short() {
		rounds = 3
	}
	d := run(loop(rounds, 200, 700))
	if !d.holds(t, "cap-beats-lru") || d.holds(t, "directory-can-lose") || d.Model == "" {
		t.Errorf("a long loop: %+v", d.Findings)
	}
	took := time.Second + time.Duration(rounds)*900*11*time.Millisecond
	if lru := d.Rows[0]; lru.Policy != "lru" || lru.Misses != int64(rounds)*900 || lru.ModelSeconds != took.Seconds() {
		t.Errorf("a long loop: %+v", lru)
	}
	swept := map[string]bool{}
	for _, row := range d.Parameters {
		swept[row.Parameter] = true
	}
	if len(swept) != reflect.TypeFor[eviction.Tuning]().NumField() {
		t.Errorf("swept only %v", swept)
	}

	// Priority files that are read once fill the cache, and a short loop follows.
	reads := loop(1, 900, 0)
	short := loop(8, 0, 100)
	for _, r := range short.Reads {
		reads.Add(short.Paths[r.File], r.Size)
	}
	if d = run(reads); d.holds(t, "cap-beats-lru") || !d.holds(t, "directory-can-lose") || !d.holds(t, "cap-beats-directory") {
		t.Errorf("a starved loop: %+v", d.Findings)
	}
}

func TestControlBlocksSpareTheBuffers(t *testing.T) {
	const ample = 1 << 16
	for _, c := range []struct {
		layout
		spared []eviction.BlockClass
	}{
		{layout{lruOrder, 1, ample, smallControl}, []eviction.BlockClass{eviction.Header}},
		{layout{lruOrder, 1, ample, largeControl}, []eviction.BlockClass{eviction.Header, eviction.Index}},
		{layout{lruOrder, ample, 1, smallControl}, []eviction.BlockClass{eviction.Data, eviction.Header, eviction.Index}},
	} {
		got := must(openWindows(1, windowsOpened, c.layout))
		for class, tally := range got {
			if spared := slices.Contains(c.spared, eviction.BlockClass(class)); spared != (tally.hitRatio() > 0.85) {
				t.Errorf("%+v, class %d: %+v", c.layout, class, tally)
			}
		}
	}
}

func TestMemoryIsComparedByteForByte(t *testing.T) {
	for _, controlSize := range controlSizes {
		for _, extra := range extraMemory {
			if onControl, onBuffers := spend(extra, controlSize); onControl.memory() != onBuffers.memory() {
				t.Errorf("%+v against %+v", onControl, onBuffers)
			}
		}
	}
	if gap := sweepLayout(lruOrder, 16, largeControl).memory() - sameMemory(16).memory(); gap < 0 || gap >= bufferSize {
		t.Errorf("%d bytes apart", gap)
	}
}

func TestMetadataRunsOneWorkloadThroughout(t *testing.T) {
	windows := windowsOpened
	if testing.Short() {
		windows /= 20
	}
	d := decode(t, "paper metadata", must(compareLayouts(t.Context(), 1, windows)))
	for _, got := range d.Rows {
		if got.Accesses != d.Rows[0].Accesses || got.Misses == 0 || got.Misses >= got.Accesses {
			t.Errorf("%+v, after %+v", got, d.Rows[0])
		}
	}
	if len(d.Findings) != 5 || d.Model == "" {
		t.Errorf("%+v from %q", d.Findings, d.Model)
	}
}

// lateCancel ends once the meter has been told of more than some work.
type lateCancel struct {
	context.Context
	meter *trial.Meter
	after int64
}

func (c lateCancel) Err() error {
	if c.meter.Sample().Total > c.after {
		return context.Canceled
	}
	return nil
}

func TestAnInterruptedBuildKeepsWhatWasFinished(t *testing.T) {
	opts := BuildOptions{Disk: slowDisk, Trace: loop(1, 2, 2), PriorityDirs: []string{"hot"}}
	var whole trial.Meter
	complete := decode(t, "paper build", must(Build(t.Context(), opts, &whole)))
	for _, percent := range []int64{0, 30, 90} {
		var meter trial.Meter
		r, err := Build(lateCancel{t.Context(), &meter, whole.Sample().Total * percent / 100}, opts, &meter)
		if r == nil || !errors.Is(err, context.Canceled) {
			t.Fatalf("at %d%%: report %v, error %v", percent, r, err)
		}
		d := decode(t, "paper build", r)
		if (len(d.Rows) > 0) != (percent > 0) || !slices.Equal(d.Rows, complete.Rows[:len(d.Rows)]) {
			t.Errorf("at %d%%: rows %+v", percent, d.Rows)
		}
		if len(d.Findings) >= len(complete.Findings) || !slices.Equal(d.Findings, complete.Findings[:len(d.Findings)]) {
			t.Errorf("at %d%%: findings %+v", percent, d.Findings)
		}
	}
}

func TestExperimentsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, compare := Compare(ctx, loop(1, 1, 1), CompareOptions{}, new(trial.Meter))
	_, build := Build(ctx, BuildOptions{Disk: slowDisk, Trace: loop(1, 1, 1)}, new(trial.Meter))
	_, metadata := Metadata(ctx, 1)
	errs := []error{compare, build, metadata}
	if !testing.Short() { // the site takes long to generate
		_, web := Web(ctx, WebOptions{Disk: slowDisk, CacheSize: DefaultWebCache}, new(trial.Meter))
		errs = append(errs, web)
	}
	for i, err := range errs {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("experiment %d: %v", i, err)
		}
	}
}
