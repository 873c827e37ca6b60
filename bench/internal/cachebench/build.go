package cachebench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/policy"
	"github.com/headstart/headstart/internal/replay"
	"github.com/headstart/headstart/internal/size"
	"github.com/headstart/headstart/internal/trace"
)

// PublishedBackup is the size of the backup: 6,000 files of 1 MiB.
const PublishedBackup = 6000 << 20

// buildBlock is the unit of the published figures below.
const buildBlock = replay.DefaultBlockSize

var (
	// The caches of 3.0, 3.5, 4.0 and 6.3 MB, and their best caps of 512, 768, 896 and 2048 KB.
	fixedCapacities = []int{384, 448, 512, 806}
	publishedCaps   = []int{64, 96, 112, 256}
	// The caches of the hit-ratio policies.
	adaptiveCapacities = []int{296, 720}
)

// capStep is 128 KiB, of which every published cap is a multiple.
const capStep = 16

// DefaultCompute is the assumed time of the build with every block cached.
const DefaultCompute = 2 * time.Minute

// BuildOptions configure Build.
type BuildOptions struct {
	Seed       uint64
	Disk       disk.Model
	Compute    time.Duration // the time of the build with every block cached
	BackupSize int64
	// Trace and its PriorityDirs, if set, take the place of the generated build.
	Trace        *trace.Trace
	PriorityDirs []string
}

// A scene is the build in a cache of one size, under each policy.
type scene struct {
	capacity int
	backup   bool
	outcomes []outcome // one for each policy; fixed has its best cap
	caps     []outcome
}

type build struct {
	player
	BuildOptions
	report *report.Report
}

// Build repeats the experiments with a kernel build: fixed caps with and without a
// backup, the hit-ratio policies, and their seven parameters.
func Build(ctx context.Context, opts BuildOptions, meter *trial.Meter) (*report.Report, error) {
	source := "The build is the given trace."
	if opts.Trace == nil {
		opts.Trace, opts.PriorityDirs, source = generateBuild(opts.Seed), priorityFolders, describeBuild()
	}
	alone, err := replay.New(opts.Trace, buildBlock, 0)
	if err != nil {
		return nil, err
	}
	if alone, err = alone.Protect(opts.PriorityDirs...); err != nil {
		return nil, err
	}
	beside := *alone
	beside.Backup = max(int(math.Round(float64(opts.BackupSize/buildBlock)/float64(len(opts.Trace.Reads)))), 1)
	b := build{player{ctx, meter}, opts, &report.Report{Title: "A kernel build under each cache policy", Model: opts.Disk.String(), Notes: []string{
		source,
		fmt.Sprintf("Time is %v of computing (assumed), and for each file with a miss, one seek and the transfer of the missing blocks.", opts.Compute),
		fmt.Sprintf("The backup of %s is spread over the build: %d blocks after each file. It takes room in the cache, but none of the disk's time.",
			size.Format(opts.BackupSize), beside.Backup),
		"The policy fixed is shown at its best cap, sought in steps of 128 KiB.",
	}}}

	fixed, err := b.scenes(alone, fixedCapacities)
	if err != nil {
		return nil, err
	}
	backup, err := b.scenes(&beside, fixedCapacities)
	if err != nil {
		return nil, err
	}
	adaptive, err := b.scenes(alone, adaptiveCapacities)
	if err != nil {
		return nil, err
	}
	b.tabulate(slices.Concat(fixed, backup, adaptive))
	largest := adaptive[len(adaptive)-1]
	b.report.Charts = []report.Chart{
		b.capChart("caps", "Model time against a fixed cap", fixed),
		b.capChart("caps-with-backup", "Model time against a fixed cap, beside a backup", backup),
		smaxChart(fmt.Sprintf("Smax over time, in a cache of %d blocks", largest.capacity), largest.outcomes),
	}
	tuned, err := b.sweepParameters(alone, adaptive)
	if err != nil {
		return b.report, err
	}
	conclude(b.report, slices.Concat(b.fixedFindings(fixed, backup), b.adaptiveFindings(adaptive), []finding{tuned}))
	return b.report, nil
}

func (b build) time(o outcome) time.Duration {
	return b.Compute + diskTime(b.Disk, o.fetches, o.Misses*buildBlock)
}

func (b build) byTime(x, y outcome) int { return cmp.Compare(b.time(x), b.time(y)) }

func (b build) scenes(w *replay.Workload, capacities []int) ([]scene, error) {
	kinds := []policy.Kind{policy.LRU, policy.Directory, policy.HitRatio, policy.HitRatioStep, policy.Auto}
	var scenes []scene
	for _, capacity := range capacities {
		var settings []setting
		for _, kind := range kinds {
			settings = append(settings, setting{kind: kind, capacity: capacity})
		}
		for smax := 0; smax < capacity+capStep; smax += capStep {
			settings = append(settings, capped(capacity, smax))
		}
		outcomes, err := b.playAll(fmt.Sprint(capacity, " blocks"), w, settings)
		if err != nil {
			return nil, err
		}
		caps := outcomes[len(kinds):]
		best := slices.MinFunc(caps, b.byTime)
		scenes = append(scenes, scene{capacity, w.Backup > 0, slices.Concat(outcomes[:2], []outcome{best}, outcomes[2:len(kinds)]), caps})
	}
	return scenes, nil
}

func (b build) tabulate(scenes []scene) {
	table := report.Table{Columns: []report.Column{
		{Key: "cache_size", Heading: "cache"}, {Key: "blocks", Heading: "blocks"}, {Key: "with_backup", Heading: "backup"},
		{Key: "policy", Heading: "policy"}, {Key: "smax", Heading: "final Smax"}, {Key: "accesses"}, {Key: "misses", Heading: "misses"},
		{Key: "priority_misses", Heading: "priority misses"}, {Key: "model_seconds", Heading: "model time"}, {Key: "time_vs_lru", Heading: "vs lru"},
	}}
	for _, s := range scenes {
		for _, o := range s.outcomes {
			table.Add(report.Bytes(int64(s.capacity)*buildBlock), report.Count(s.capacity), report.Bool(s.backup),
				report.Text(o.kind.String()), smaxCell(o, buildBlock), report.Count(o.Accesses), report.Count(o.Misses),
				report.Count(o.PriorityMisses), report.Number(b.time(o).Seconds(), "%.1f s"), report.Change(b.versus(s, o.kind, policy.LRU)))
		}
	}
	b.report.Tables = append(b.report.Tables, table)
}

func (b build) capChart(name, title string, scenes []scene) report.Chart {
	chart := report.Chart{
		Name: name, Title: title, Levels: []report.Level{{Name: "lru", Y: 100}},
		X: report.Axis{Label: "Smax, KiB", Scale: report.FromZero}, Y: report.Axis{Label: "Model time, % of lru's"},
	}
	for _, s := range scenes {
		lru := b.time(ofKind(s.outcomes, policy.LRU))
		for _, o := range s.caps {
			plot(&chart, size.Format(int64(s.capacity)*buildBlock), float64(o.finalSmax()*buildBlock>>10), 100+100*change(b.time(o), lru))
		}
	}
	return chart
}

// versus returns by what share one policy takes longer than another.
func (b build) versus(s scene, kind, base policy.Kind) float64 {
	return change(b.time(ofKind(s.outcomes, kind)), b.time(ofKind(s.outcomes, base)))
}

func (b build) versusEach(scenes []scene, kind, base policy.Kind) (shares []float64) {
	for _, s := range scenes {
		shares = append(shares, b.versus(s, kind, base))
	}
	return shares
}

func (b build) fixedFindings(alone, backup []scene) []finding {
	directory := b.versusEach(alone, policy.Directory, policy.LRU)
	fixed := b.versusEach(alone, policy.Fixed, policy.LRU)
	overDirectory := b.versusEach(alone, policy.Fixed, policy.Directory)
	besideBackup := b.versusEach(backup, policy.Fixed, policy.LRU)
	var bestKiB []int
	var capErrors, directoryMisses []float64
	for i, s := range alone {
		directoryMisses = append(directoryMisses, change(ofKind(s.outcomes, policy.Directory).Misses, ofKind(s.outcomes, policy.LRU).Misses))
		best := ofKind(s.outcomes, policy.Fixed).finalSmax()
		bestKiB, capErrors = append(bestKiB, best*buildBlock>>10), append(capErrors, float64(best)/float64(publishedCaps[i])-1)
	}
	return []finding{
		{"directory-starves", "without a cap, priority can starve the normal pool", slices.Max(directoryMisses) > 0,
			"directory's misses against lru's are " + percents(directoryMisses) + " in caches of 3.0, 3.5, 4.0 and 6.3 MiB"},
		{"directory-can-lose", "without a cap, priority can take longer than lru", slices.Max(directory) > 0,
			"directory's time against lru's is " + percents(directory)},
		{"cap-beats-lru", "the best fixed cap beats lru at every size", all(fixed, negative),
			"its time against lru's is " + percents(fixed)},
		{"cap-beats-directory", "a cap gains on directory at some size, and matches it at the others", slices.Min(overDirectory) < 0 && slices.Max(overDirectory) <= 0,
			"its time against directory's is " + percents(overDirectory)},
		{"best-caps", "the best caps are 512, 768, 896 and 2048 KiB (within a quarter)", all(capErrors, func(e float64) bool { return math.Abs(e) <= 0.25 }),
			fmt.Sprintf("they are %d, %d, %d and %d KiB", bestKiB[0], bestKiB[1], bestKiB[2], bestKiB[3])},
		{"backup", "beside a backup, the best cap takes at least 30% less time than lru", all(besideBackup, func(c float64) bool { return c <= -0.3 }),
			"its time against lru's is " + percents(besideBackup)},
	}
}

func (b build) adaptiveFindings(scenes []scene) []finding {
	overLRU := b.versusEach(scenes, policy.HitRatio, policy.LRU)
	overFixed := b.versusEach(scenes, policy.HitRatio, policy.Fixed)
	step := b.versusEach(scenes, policy.HitRatioStep, policy.HitRatio)
	return []finding{
		{"hit-ratio-beats-lru", "hit-ratio takes less time than lru (published: -0.7%, -1.4%)", all(overLRU, negative),
			"its time against lru's is " + percents(overLRU) + " with 296 and 720 blocks"},
		{"hit-ratio-near-best-cap", "hit-ratio is within 1% of the best fixed cap (published: +0.1%, +0.8%)", all(overFixed, func(c float64) bool { return c <= 0.01 }),
			"its time against that cap's is " + percents(overFixed)},
		{"step-is-worse", "hit-ratio-step does worse than hit-ratio", all(step, func(c float64) bool { return c > 0 }),
			"its time against hit-ratio's is " + percents(step)},
	}
}
