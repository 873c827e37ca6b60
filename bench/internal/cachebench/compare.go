package cachebench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/replay"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/size"
)

// CompareOptions describe the cache that a trace is replayed through.
type CompareOptions struct {
	Name         string // of the trace, for the title
	CacheSize    int64  // 0 means an eighth of what the trace reads
	BlockSize    int64  // 0 means replay.DefaultBlockSize
	Backup       int    // as in replay.Workload
	PriorityDirs []string
	Policy       *eviction.Kind // nil compares them all
	// Smax is in bytes. When all policies are compared, only fixed takes it.
	Smax   *int64
	Tuning *eviction.Tuning
	Charts bool // they take many more replays
}

// capSteps is how many equal steps the search for the best fixed cap takes.
const capSteps = 20

type comparison struct {
	player
	CompareOptions
	w        *replay.Workload
	capacity int
	report   *report.Report
}

// Compare replays a trace through one policy or all of them.
func Compare(ctx context.Context, t *trace.Trace, opts CompareOptions, meter *trial.Meter) (*report.Report, error) {
	c, err := newComparison(player{ctx, meter}, t, opts)
	if err != nil {
		return nil, err
	}
	outcomes, err := c.playAll("policies", c.w, c.settings(c.capacity))
	if err != nil {
		return nil, err
	}
	c.tabulate(outcomes)
	references := report.Table{Key: "yardsticks", Title: "For reference: results that need knowledge of the future", Columns: []report.Column{
		{Key: "yardstick", Heading: "method"}, {Key: "misses", Heading: "misses"},
		{Key: "priority_misses", Heading: "priority misses"}, {Key: "smax", Heading: "Smax"},
	}}
	if c.Policy == nil {
		c.report.Summary = []string{verdict(outcomes)}
		c.report.Notes = append(c.report.Notes, "s3-fifo is shown only for comparison: pcache does not offer it.")
		err = c.addReferences(&references)
	}
	c.report.Tables = append(c.report.Tables, references)
	if c.Charts && err == nil {
		err = c.addCharts(outcomes)
	}
	return c.report, err
}

func newComparison(p player, t *trace.Trace, opts CompareOptions) (*comparison, error) {
	w, err := replay.New(t, cmp.Or(opts.BlockSize, replay.DefaultBlockSize), opts.Backup)
	if err != nil {
		return nil, err
	}
	if w, err = w.Protect(opts.PriorityDirs...); err != nil {
		return nil, err
	}
	c := &comparison{player: p, CompareOptions: opts, w: w, capacity: w.TightCapacity()}
	if opts.CacheSize != 0 {
		if c.capacity, err = w.Capacity(opts.CacheSize); err != nil {
			return nil, err
		}
	}
	c.report = &report.Report{Title: "Cache policies on " + opts.Name, Caveats: t.Notes(), Notes: c.notes()}
	return c, nil
}

func (c *comparison) bytes(blocks int) int64 { return int64(blocks) * c.w.BlockSize }

func (c *comparison) notes() []string {
	w := c.w
	notes := []string{
		fmt.Sprintf("%d reads of %d files: %d accesses to %d different blocks of %s. "+
			"The counts come from a replay through the cache's policy code, with no I/O.",
			w.Trace.Len(), len(w.Trace.Paths), w.Accesses, w.Distinct, size.Format(w.BlockSize)),
		fmt.Sprintf("The cache holds %d blocks (%s) and starts empty.", c.capacity, size.Format(c.bytes(c.capacity))),
	}
	if c.CacheSize == 0 {
		notes[1] += " That size is deliberately too small for this trace; --cache-size sets another."
	}
	if len(c.PriorityDirs) == 0 {
		notes = append(notes, "No directory has priority; --priority-dir names one.")
	} else {
		notes = append(notes, "Priority directories: "+strings.Join(c.PriorityDirs, ", ")+".")
	}
	notes = append(notes, "Smax is the cap on the part of the cache that holds priority files.")
	if w.Backup > 0 {
		notes = append(notes, fmt.Sprintf("After each file, a backup reads new blocks that are not counted: %d.", w.Backup))
	}
	if w.Trace.Skipped > 0 {
		notes = append(notes, fmt.Sprintf("Requests of the log that sent no file, and are left out: %d.", w.Trace.Skipped))
	}
	return notes
}

// settings keeps Smax the same share of any capacity.
func (c *comparison) settings(capacity int) []setting {
	kinds := eviction.Kinds()
	if c.Policy != nil {
		kinds = []eviction.Kind{*c.Policy}
	}
	var settings []setting
	for _, kind := range kinds {
		s := setting{kind: kind, capacity: capacity, tuning: c.Tuning}
		if c.Smax != nil && (c.Policy != nil || kind == eviction.Fixed) {
			s.smax = new(int(min(*c.Smax/c.w.BlockSize, int64(c.capacity)) * int64(capacity) / int64(c.capacity)))
		}
		settings = append(settings, s)
	}
	return settings
}

func ofKind(outcomes []outcome, kind eviction.Kind) outcome {
	if i := slices.IndexFunc(outcomes, func(o outcome) bool { return o.kind == kind }); i >= 0 {
		return outcomes[i]
	}
	return outcome{}
}

func byMisses(a, b outcome) int { return cmp.Compare(a.Misses, b.Misses) }

// smaxCell is null for a policy without a cap.
func smaxCell(o outcome, blockSize int64) report.Cell {
	if !hasCap(o.kind) {
		return report.Null()
	}
	return report.Bytes(int64(o.finalSmax()) * blockSize)
}

func (c *comparison) tabulate(outcomes []outcome) {
	table := report.Table{Title: "Each policy", Leading: true, Columns: []report.Column{
		{Key: "policy", Heading: "policy"}, {Key: "cache_size"}, {Key: "block_size"}, {Key: "backup"},
		{Key: "accesses", Heading: "accesses"}, {Key: "misses", Heading: "misses"}, {Key: "hit_ratio", Heading: "hit ratio"},
		{Key: "misses_vs_lru", Heading: "misses vs lru"}, {Key: "priority_accesses"},
		{Key: "priority_misses", Heading: "priority misses"}, {Key: "smax", Heading: "final Smax"},
	}}
	lru := ofKind(outcomes, eviction.LRU)
	for _, o := range outcomes {
		table.Add(report.Text(o.kind.String()), report.Bytes(c.bytes(o.capacity)), report.Bytes(c.w.BlockSize), report.Count(c.Backup),
			report.Count(o.Accesses), report.Count(o.Misses), report.Percent(float64(o.Accesses-o.Misses)/float64(o.Accesses)),
			report.Change(change(o.Misses, lru.Misses)), report.Count(o.PriorityAccesses), report.Count(o.PriorityMisses),
			smaxCell(o, c.w.BlockSize))
	}
	c.report.Tables = append(c.report.Tables, table)
}

// addReferences adds the results that need knowledge of the future.
func (c *comparison) addReferences(table *report.Table) error {
	if len(c.PriorityDirs) > 0 {
		var settings []setting
		for step := range int64(capSteps + 1) {
			settings = append(settings, capped(c.capacity, int(int64(c.capacity)*step/capSteps)))
		}
		caps, err := c.playAll("fixed caps", c.w, settings)
		if err != nil {
			return err
		}
		best := slices.MinFunc(caps, byMisses)
		table.Add(report.Text("best-fixed-cap").Shown("best fixed cap"),
			report.Count(best.Misses), report.Count(best.PriorityMisses), smaxCell(best, c.w.BlockSize))
	}
	if c.w.Accesses <= maxOptimum {
		misses, err := optimum(c.ctx, c.w, c.capacity)
		if err != nil {
			return err
		}
		table.Add(report.Text("optimum").Shown("Belady's optimum"), report.Count(misses), report.Null(), report.Null())
	} else {
		c.report.Notes = append(c.report.Notes, "Belady's optimum is left out: it would need too much memory for a trace this long.")
	}
	return nil
}

// verdict compares the policies that a mount can run with the one that it runs by default.
func verdict(outcomes []outcome) string {
	const worthAFlag = 0.02
	usable := slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return o.kind == eviction.S3FIFO })
	best, auto := slices.MinFunc(usable, byMisses), ofKind(outcomes, eviction.Auto)
	switch saved := -change(best.Misses, auto.Misses); {
	case best.Misses == auto.Misses:
		return "The default policy, auto, is best: no policy that pcache offers has fewer misses."
	case saved < worthAFlag:
		return fmt.Sprintf("Keep the default policy, auto. The best one, %v, has only %v fewer misses.", best.kind, report.Percent(saved))
	default:
		return fmt.Sprintf("Use --cache-policy %v: at this cache size, it has %v fewer misses than the default, auto.", best.kind, report.Percent(saved))
	}
}

func (c *comparison) addCharts(outcomes []outcome) error {
	var settings []setting
	last := 0
	for _, factor := range []float64{0.25, 0.35, 0.5, 0.71, 1, 1.41, 2, 2.83, 4} {
		if capacity := int(min(factor*float64(c.capacity), eviction.MaxCapacity)); capacity > last {
			settings, last = append(settings, c.settings(capacity)...), capacity
		}
	}
	if c.Policy == nil { // a trace has blocks of one class, which class evicts as another policy does
		settings = slices.DeleteFunc(settings, func(s setting) bool { return s.kind == eviction.Class })
	}
	swept, err := c.playAll("cache sizes", c.w, settings)
	if err != nil {
		return err
	}
	sizes := report.Axis{Label: "Cache size", Scale: report.LogBytes}
	misses := report.Chart{
		Name: "misses", Title: "Misses against cache size", X: sizes, Y: report.Axis{Label: "Misses", Scale: report.FromZero},
	}
	priority := misses
	priority.Name, priority.Title = "priority-misses", "Misses on priority files against cache size"
	for _, o := range swept {
		plot(&misses, o.kind.String(), float64(c.bytes(o.capacity)), float64(o.Misses))
		plot(&priority, o.kind.String(), float64(c.bytes(o.capacity)), float64(o.PriorityMisses))
	}
	c.report.Charts = append(c.report.Charts, misses)
	if len(c.PriorityDirs) > 0 {
		c.report.Charts = append(c.report.Charts, priority)
	}
	if chart := smaxChart("Smax over time", outcomes); len(chart.Series) > 0 {
		c.report.Charts = append(c.report.Charts, chart)
	}
	return nil
}
