package sweep

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/prefetch"
)

// tooNoisy is the noise above which a sweep is worth repeating.
const tooNoisy = 0.15

// noise is the fraction by which two rows must differ to count as different:
// the median of the rows' spreads, but not less than is worth a flag.
func noise(rows []*row) float64 {
	const (
		least     = 0.02
		unchecked = 0.05 // assumed when no row has run twice
	)
	var spreads []float64
	for _, r := range rows {
		if len(r.times) > 1 {
			spreads = append(spreads, r.times.Spread())
		}
	}
	if len(spreads) == 0 {
		return unchecked
	}
	return max(least, trial.Median(spreads))
}

// A verdict is what a sweep's medians say.
type verdict struct {
	noise    float64
	best     *row // the baseline, if nothing beat it
	smallest *row // the most modest setting within noise of best: off, else a fixed one, else auto
}

// judge needs a measured baseline.
func (e *experiment) judge() verdict {
	rows := e.measuredRows()
	if e.row(off) == nil {
		rows = append(rows, e.baseline)
	}
	v := verdict{noise: noise(rows)}
	v.best = slices.MinFunc(rows, func(a, b *row) int { return cmp.Compare(a.times.Median(), b.times.Median()) })
	rows = slices.DeleteFunc(rows, func(r *row) bool { return v.behind(r) > v.noise })
	if fixed := slices.DeleteFunc(rows, func(r *row) bool { return r.opts == auto }); len(fixed) == 0 {
		v.smallest = v.best
	} else {
		v.smallest = slices.MinFunc(fixed, func(a, b *row) int {
			return cmp.Or(
				cmp.Compare(a.opts.Limit, b.opts.Limit),
				cmp.Compare(a.opts.SSDistance, b.opts.SSDistance),
				cmp.Compare(a.opts.Depth, b.opts.Depth),
				cmp.Compare(a.times.Median(), b.times.Median()))
		})
	}
	return v
}

// behind is how much longer than the best row r took, as a fraction.
func (v verdict) behind(r *row) float64 {
	return trial.Ratio(r.times.Median(), v.best.times.Median()) - 1
}

func (v verdict) advice() string {
	switch v.smallest.opts {
	case off:
		return "prefetching does not help here"
	case auto:
		return "give pgzip and pcat no flags: auto beat every fixed setting"
	}
	return flagsFor(v.smallest.opts)
}

// flagsFor spells a setting as pgzip and pcat take it.
func flagsFor(opts prefetch.Options) string {
	if opts == auto {
		return "--limit auto"
	}
	return fmt.Sprintf("--limit %v%s", size.Value(opts.Limit), flagsBesideLimit(opts))
}

// flagsBesideLimit puts a space before each flag.
func flagsBesideLimit(opts prefetch.Options) (flags string) {
	if opts.Mode != prefetch.ModeAuto && opts.Mode != prefetch.ModeOff {
		flags += fmt.Sprintf(" --prefetch %v", opts.Mode)
	}
	if opts.SSDistance > 0 {
		flags += fmt.Sprintf(" --ss-distance %v", size.Value(opts.SSDistance))
	}
	if opts.Depth > 0 {
		flags += fmt.Sprintf(" --depth %d", opts.Depth)
	}
	return flags
}
