// Package trial holds what timed experiments share: the order of runs, their
// statistics, progress, and files that are made, warmed and evicted.
package trial

import (
	"iter"
	"slices"
	"time"
)

// Alternate yields each of n contestants once in every round. Odd rounds run
// backwards, so that a machine that drifts favours none of them.
func Alternate(n, rounds int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for round := range rounds {
			for i := range n {
				if round%2 == 1 {
					i = n - 1 - i
				}
				if !yield(i) {
					return
				}
			}
		}
	}
}

// Times are the runs of one contestant. Their statistics need at least one.
type Times []time.Duration

// Best is the shortest time.
func (t Times) Best() time.Duration { return slices.Min(t) }

// Median is the middle time, or the mean of the middle two.
func (t Times) Median() time.Duration { return Median(t) }

// Median is the middle value, or the mean of the middle two.
func Median[N ~int64 | ~float64](values []N) N {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Spread is the range of the times, as a fraction of their median.
func (t Times) Spread() float64 { return Ratio(slices.Max(t)-t.Best(), t.Median()) }

// Ratio is a divided by b.
func Ratio(a, b time.Duration) float64 { return float64(a) / float64(b) }

// MBPerSecond is a rate in millions of bytes.
func MBPerSecond(bytes int64, d time.Duration) float64 { return float64(bytes) / 1e6 / d.Seconds() }
