// Package cachebench holds the experiments on cache replacement: the replay of any
// trace, and the experiments of package papers on generated workloads. All run the policy
// code of the cache itself and read no clock, so a seed gives the same results on
// every machine. Times are sums over a disk model, never measurements.
//
// Where the published work leaves a figure out, a constant here supplies a
// plausible one, and the report lists it as assumed. None is chosen for its result.
package cachebench

import (
	"context"
	"fmt"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/replay"
)

// A setting is a policy with its parameters.
type setting struct {
	kind     eviction.Kind
	capacity int
	smax     *int // in blocks; nil leaves the policy's own
	tuning   *eviction.Tuning
}

// newCache treats Smax as package cache does.
func (s setting) newCache() (*eviction.Cache, error) {
	c, err := eviction.New(eviction.Config{Kind: s.kind, Capacity: s.capacity, Smax: s.capacity / 2, Tuning: s.tuning})
	if err == nil && s.smax != nil && !c.SetSmax(min(*s.smax, s.capacity)) {
		err = fmt.Errorf("the policy %v has no Smax to set", s.kind)
	}
	return c, err
}

func capped(capacity, smax int) setting {
	return setting{kind: eviction.Fixed, capacity: capacity, smax: &smax}
}

func hasCap(kind eviction.Kind) bool {
	return kind == eviction.Auto || kind == eviction.Fixed || kind == eviction.HitRatio || kind == eviction.HitRatioStep
}

// An outcome is what one setting made of a workload.
type outcome struct {
	setting
	replay.Counts
	fetches int64          // lines with a miss
	smaxAt  []report.Point // Smax in blocks, by line; the last is at the end
}

func (o outcome) finalSmax() int { return int(o.smaxAt[len(o.smaxAt)-1].Y) }

// smaxSamples is as many points as a chart shows apart.
const smaxSamples = 60

// A player replays workloads, and keeps the progress bar informed.
type player struct {
	ctx   context.Context
	meter *trial.Meter
}

// play calls observe, which may be nil, with the misses of each line.
func (p player) play(w *replay.Workload, s setting, observe func(line int, misses int64)) (outcome, error) {
	c, err := s.newCache()
	if err != nil {
		return outcome{}, err
	}
	o, lines := outcome{setting: s}, w.Trace.Len()
	stride := max(lines/smaxSamples, 1)
	o.Counts, err = w.Play(p.ctx, c, func(line int, misses int64, c *eviction.Cache) {
		o.fetches += min(misses, 1)
		if (lines-1-line)%stride == 0 {
			o.smaxAt = append(o.smaxAt, report.Point{X: float64(line + 1), Y: float64(c.Stats().Smax)})
		}
		if observe != nil {
			observe(line, misses)
		}
	})
	p.meter.Advance(work(w))
	return o, err
}

func work(w *replay.Workload) int64 { return w.Accesses * w.BlockSize }

func (p player) playAll(label string, w *replay.Workload, settings []setting) ([]outcome, error) {
	p.meter.Begin(label)
	p.meter.Plan(int64(len(settings)) * work(w))
	return replay.Each(settings, func(s setting) (outcome, error) { return p.play(w, s, nil) })
}

// diskTime is how long the model takes for requests that are each far from the last.
func diskTime(m disk.Model, requests, bytes int64) time.Duration {
	return time.Duration(requests)*(m.Seek+m.Latency) + m.Transfer(bytes)
}

func plot(c *report.Chart, series string, x, y float64) { c.Plot(series, report.Point{X: x, Y: y}) }

// smaxChart follows the policies that have a cap.
func smaxChart(title string, outcomes []outcome) report.Chart {
	chart := report.Chart{
		Name: "smax-over-time", Title: title,
		X: report.Axis{Label: "Files read", Scale: report.FromZero},
		Y: report.Axis{Label: "Smax, % of the cache", Scale: report.FromZero},
	}
	for _, o := range outcomes {
		if !hasCap(o.kind) {
			continue
		}
		for _, point := range o.smaxAt {
			plot(&chart, o.kind.String(), point.X, 100*point.Y/float64(o.capacity))
		}
	}
	return chart
}
