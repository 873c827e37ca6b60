package sweep

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/prefetch"
)

// tooNoisy is the noise above which a sweep is worth repeating.
const tooNoisy = 0.15

// noise is the fraction by which two rows must differ to count as different:
// the median of the rows' spreads, but at least what would be worth typing a flag for.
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
	noise   float64
	fastest *row
	advised *row // the simplest within noise of the fastest: auto, else off, else the smallest fixed setting
}

// judge needs a measured baseline.
func (e *experiment) judge() verdict {
	rows := e.measuredRows()
	if e.row(off) == nil {
		rows = append(rows, e.baseline)
	}
	v := verdict{noise: noise(rows)}
	v.fastest = slices.MinFunc(rows, func(a, b *row) int { return cmp.Compare(a.times.Median(), b.times.Median()) })
	rows = slices.DeleteFunc(rows, func(r *row) bool { return v.excess(r) > v.noise })
	if v.advised = e.row(auto); !slices.Contains(rows, v.advised) {
		v.advised = slices.MinFunc(rows, func(a, b *row) int {
			return cmp.Or(
				cmp.Compare(a.opts.Streams, b.opts.Streams),
				cmp.Compare(a.opts.Limit, b.opts.Limit),
				cmp.Compare(a.opts.SSDistance, b.opts.SSDistance),
				cmp.Compare(a.opts.Depth, b.opts.Depth),
				cmp.Compare(a.times.Median(), b.times.Median()))
		})
	}
	return v
}

// excess is how much longer than the fastest row r took, as a fraction.
func (v verdict) excess(r *row) float64 {
	return trial.Ratio(r.times.Median(), v.fastest.times.Median()) - 1
}

// settingName names a setting in a sentence.
func settingName(opts prefetch.Options) string {
	return cmp.Or(strings.Join(flagsFor(opts), " "), "the defaults")
}

// flagsFor spells a setting as pgzip and pcat take it.
func flagsFor(opts prefetch.Options) (flags []string) {
	if opts.Limit > 0 {
		flags = append(flags, "--limit", size.Value(opts.Limit).String())
	}
	if opts.Mode != prefetch.ModeAuto {
		flags = append(flags, "--prefetch", opts.Mode.String())
	}
	if opts.SSDistance > 0 {
		flags = append(flags, "--ss-distance", size.Value(opts.SSDistance).String())
	}
	if opts.Depth > 0 {
		flags = append(flags, "--depth", strconv.Itoa(opts.Depth))
	}
	if opts.Streams > 0 {
		flags = append(flags, "--streams", strconv.Itoa(opts.Streams))
	}
	return flags
}
