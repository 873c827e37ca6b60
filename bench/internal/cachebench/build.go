package cachebench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/papers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/size"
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
// backup, the hit-ratio policies, and their seven parameters. When ctx ends, it
// also returns what was finished.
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
	beside.Backup = max(int(math.Round(float64(opts.BackupSize/buildBlock)/float64(opts.Trace.Len()))), 1)
	b := build{player{ctx, meter}, opts, &report.Report{Title: "A kernel build under each cache policy", Model: opts.Disk.String()}}
	b.report.Notes = []string{
		"The papers: " + papers.FixedCap + "; and " + papers.HitRatio + ".",
		source,
		fmt.Sprintf("Time is %v of computing (assumed), and for each file with a miss, one seek and the transfer of the missing blocks.",
			opts.Compute),
		fmt.Sprintf("The backup of %s is spread over the build: %d blocks after each file. "+
			"It takes room in the cache, but none of the disk's time.", size.Format(opts.BackupSize), beside.Backup),
		"The policy fixed is shown at its best cap, sought in steps of 128 KiB.",
	}
	b.report.Caveats = opts.Trace.Notes()
	return b.report, b.run(alone, &beside)
}

// run fills in the report. After an error, that holds the scenes that were
// finished, and the findings that rest on them alone.
func (b build) run(alone, beside *replay.Workload) error {
	var fixed, backup, adaptive []scene
	var findings []finding
	parameters := parameterTable()
	defer func() {
		b.report.Tables = []report.Table{b.tabulate(slices.Concat(fixed, backup, adaptive)), parameters}
		conclude(b.report, "Tsuchiya et al.", findings)
	}()

	fixed, err := b.scenes(alone, fixedCapacities)
	if err != nil {
		return err
	}
	b.report.Charts = append(b.report.Charts, b.capChart("caps", "Model time against a fixed cap", fixed))

	backup, err = b.scenes(beside, fixedCapacities)
	if err != nil {
		return err
	}
	b.report.Charts = append(b.report.Charts, b.capChart("caps-with-backup", "Model time against a fixed cap, during a backup", backup))
	findings = b.fixedFindings(fixed, backup)

	adaptive, err = b.scenes(alone, adaptiveCapacities)
	if err != nil {
		return err
	}
	largest := adaptive[len(adaptive)-1]
	title := fmt.Sprintf("Smax over time, in a cache of %d blocks", largest.capacity)
	b.report.Charts = append(b.report.Charts, smaxChart(title, largest.outcomes))
	findings = append(findings, b.adaptiveFindings(adaptive)...)

	tuned, err := b.sweepParameters(&parameters, alone, adaptive)
	if err == nil {
		findings = append(findings, tuned)
	}
	return err
}

func (b build) time(o outcome) time.Duration {
	return b.Compute + diskTime(b.Disk, o.fetches, o.Misses*buildBlock)
}

func (b build) byTime(x, y outcome) int { return cmp.Compare(b.time(x), b.time(y)) }

// scenes returns those that it finished, also with an error.
func (b build) scenes(w *replay.Workload, capacities []int) ([]scene, error) {
	kinds := []eviction.Kind{eviction.LRU, eviction.Directory, eviction.HitRatio, eviction.HitRatioStep, eviction.Auto}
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
			return scenes, err
		}
		caps := outcomes[len(kinds):]
		best := slices.MinFunc(caps, b.byTime)
		shown := slices.Insert(slices.Clone(outcomes[:len(kinds)]), slices.Index(kinds, eviction.Directory)+1, best)
		scenes = append(scenes, scene{capacity, w.Backup > 0, shown, caps})
	}
	return scenes, nil
}

func (b build) tabulate(scenes []scene) report.Table {
	table := report.Table{Columns: []report.Column{
		{Key: "cache_size", Heading: "cache"}, {Key: "cache_blocks", Heading: "blocks"}, {Key: "with_backup", Heading: "backup"},
		{Key: "policy", Heading: "policy"}, {Key: "smax", Heading: "final Smax"}, {Key: "accesses"}, {Key: "misses", Heading: "misses"},
		{Key: "priority_misses", Heading: "priority misses"}, {Key: "model_seconds", Heading: "model time"},
		{Key: "time_vs_lru", Heading: "vs lru"},
	}}
	for _, s := range scenes {
		for _, o := range s.outcomes {
			table.Add(report.Bytes(int64(s.capacity)*buildBlock), report.Count(s.capacity), report.Bool(s.backup),
				report.Text(o.kind.String()), smaxCell(o, buildBlock), report.Count(o.Accesses), report.Count(o.Misses),
				report.Count(o.PriorityMisses), report.Number(b.time(o).Seconds(), "%.1f s"),
				report.Change(b.versus(s, o.kind, eviction.LRU)))
		}
	}
	return table
}

func (b build) capChart(name, title string, scenes []scene) report.Chart {
	chart := report.Chart{
		Name: name, Title: title, Levels: []report.Level{{Name: "lru", Y: 100}},
		X: report.Axis{Label: "Smax, KiB", Scale: report.FromZero}, Y: report.Axis{Label: "Model time, % of lru's"},
	}
	for _, s := range scenes {
		lru := b.time(ofKind(s.outcomes, eviction.LRU))
		for _, o := range s.caps {
			plot(&chart, size.Format(int64(s.capacity)*buildBlock),
				float64(o.finalSmax()*buildBlock>>10), 100+100*change(b.time(o), lru))
		}
	}
	return chart
}

// versus returns by what share one policy takes longer than another.
func (b build) versus(s scene, kind, base eviction.Kind) float64 {
	return change(b.time(ofKind(s.outcomes, kind)), b.time(ofKind(s.outcomes, base)))
}
