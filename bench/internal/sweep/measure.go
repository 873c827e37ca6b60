package sweep

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/prefetch"
)

var (
	off  = prefetch.Options{Mode: prefetch.ModeOff}
	auto = prefetch.Options{}
)

// A row is one thing that is timed again and again.
type row struct {
	opts  prefetch.Options
	times trial.Times

	// From the best run.
	stats       prefetch.Stats
	transferred int64 // by a modelled device
}

func (r *row) measured() bool { return len(r.times) > 0 }

// label names the setting in a few letters.
func (r *row) label() string {
	switch r.opts {
	case off:
		return "off"
	case auto:
		return "auto"
	}
	return size.Value(r.opts.Limit).String()
}

// An experiment is a set of rows on one storage, with the yardsticks that
// they are held against.
type experiment struct {
	storage *storage
	work    Work
	rows    []*row // those of the settings that were asked for

	baseline        *row // no prefetching; one of rows, if that was asked for
	compute         row  // the work alone, on warm input
	plainIO, deepIO row  // reading alone: one read at a time, and many in flight
	expected        trial.Digest
}

func newExperiment(s *storage, work Work, settings []prefetch.Options) *experiment {
	e := &experiment{storage: s, work: work}
	for _, opts := range settings {
		e.rows = append(e.rows, &row{opts: opts})
	}
	e.baseline = cmp.Or(e.row(off), &row{opts: off})
	return e
}

func (e *experiment) row(opts prefetch.Options) *row {
	if i := slices.IndexFunc(e.rows, func(r *row) bool { return r.opts == opts }); i >= 0 {
		return e.rows[i]
	}
	return nil
}

type step struct {
	label string
	run   func(context.Context) error
}

// steps makes up one round. The yardsticks come first, so that the rows of an
// interrupted round can be judged.
func (e *experiment) steps() []step {
	steps := []step{
		{"compute alone", e.timeCompute},
		{"I/O alone", func(ctx context.Context) error { return e.timeIO(ctx, &e.plainIO, 1) }},
		{"I/O alone", func(ctx context.Context) error { return e.timeIO(ctx, &e.deepIO, e.storage.deepReaders()) }},
	}
	others := slices.DeleteFunc(slices.Clone(e.rows), func(r *row) bool { return r == e.baseline })
	for _, r := range append([]*row{e.baseline}, others...) {
		steps = append(steps, step{"limit " + r.label(), func(ctx context.Context) error { return e.timeRow(ctx, r) }})
	}
	return steps
}

// volume is how many bytes measure counts on its meter.
func (e *experiment) volume(runs int) int64 { return int64(len(e.steps())*runs) * e.storage.size }

func (e *experiment) measure(ctx context.Context, runs int, meter *trial.Meter) error {
	input, err := e.storage.warm(ctx)
	if err != nil {
		return err
	}
	if e.expected, err = e.work.expected(ctx, input); err != nil {
		return err
	}
	steps := e.steps()
	for i := range trial.Alternate(len(steps), runs) {
		meter.Begin(fmt.Sprintf("%-13s", steps[i].label))
		runtime.GC() // or one run would pay for the buffers of another
		if err := steps[i].run(ctx); err != nil {
			return fmt.Errorf("%s: %w", steps[i].label, err)
		}
		meter.Advance(e.storage.size)
	}
	return nil
}

func (e *experiment) timeCompute(ctx context.Context) error {
	input, err := e.storage.warm(ctx)
	if err != nil {
		return err
	}
	var output trial.Digest
	start := time.Now()
	if err := e.work.do(ctx, &output, input); err != nil {
		return err
	}
	return e.record(&e.compute, time.Since(start), output)
}

func (e *experiment) timeIO(ctx context.Context, r *row, readers int) error {
	file, err := e.storage.cold(ctx)
	if err != nil {
		return err
	}
	defer file.close()
	start := time.Now()
	if err := e.storage.scan(ctx, file, readers); err != nil {
		return err
	}
	r.times = append(r.times, time.Since(start))
	return nil
}

func (e *experiment) timeRow(ctx context.Context, r *row) error {
	file, err := e.storage.cold(ctx)
	if err != nil {
		return err
	}
	defer file.close()
	start := time.Now()
	input, err := e.storage.prefetcher(ctx, file, r.opts)
	if err != nil {
		return err
	}
	var output trial.Digest
	err = e.work.do(ctx, &output, input)
	stats := input.Stats()
	_ = input.Close() // only stops the prefetcher
	took := time.Since(start)
	if err != nil {
		return err
	}
	if !r.measured() || took < r.times.Best() {
		r.stats = stats
		if file.modelled != nil {
			r.transferred = file.modelled.Transferred()
		}
	}
	return e.record(r, took, output)
}

// record counts a run only if its output was right.
func (e *experiment) record(r *row, took time.Duration, output trial.Digest) error {
	if output != e.expected {
		return fmt.Errorf("wrong output (%v, not %v); did the file change meanwhile?", output, e.expected)
	}
	r.times = append(r.times, took)
	return nil
}

// bound is max(I/O, compute), which no run should beat. It needs a measured baseline.
func (e *experiment) bound(statistic func(trial.Times) time.Duration) time.Duration {
	return max(min(statistic(e.plainIO.times), statistic(e.deepIO.times)), statistic(e.compute.times))
}

// gain is the published measure: plain time / prefetching time - 1.
func (e *experiment) gain(r *row, statistic func(trial.Times) time.Duration) float64 {
	return trial.Ratio(statistic(e.baseline.times), statistic(r.times)) - 1
}

// measuredRows leaves out what an interruption kept from running.
func (e *experiment) measuredRows() []*row {
	return slices.DeleteFunc(slices.Clone(e.rows), func(r *row) bool { return !r.measured() })
}
