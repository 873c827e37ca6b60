package sweep

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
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
	// slowerThan is the cut-off, if every run so far was stopped there. The row then has no times.
	slowerThan time.Duration
	stopped    int // how many runs that was

	// From the best run.
	stats       prefetch.Stats
	transferred int64 // by a modelled device
}

func (r *row) measured() bool { return len(r.times) > 0 }

// tried reports whether the row has a result, if only that it is too slow.
func (r *row) tried() bool { return r.measured() || r.slowerThan > 0 }

// label names the setting in a few letters.
func (r *row) label() string {
	switch {
	case r.opts == off:
		return "off"
	case r.opts.Limit == 0:
		return "auto"
	}
	return size.Value(r.opts.Limit).String()
}

// An experiment is a set of rows on one storage, with the reference
// measurements that they are compared with.
type experiment struct {
	storage *storage
	work    Work
	rows    []*row // those of the settings that were asked for

	baseline        *row // no prefetching; one of rows, if that was asked for
	compute         row  // the work alone, on warm input
	plainIO, deepIO row  // reading alone: one read at a time, and many in flight
	streamsIO       row  // reading alone, with mostStreams
	mostStreams     int  // of any row
	expected        trial.Digest

	budget    budget
	outOfTime bool // the deadline left out some runs
}

func newExperiment(s *storage, work Work, settings []prefetch.Options) *experiment {
	e := &experiment{storage: s, work: work}
	for _, opts := range settings {
		e.rows = append(e.rows, &row{opts: opts})
		e.mostStreams = max(e.mostStreams, opts.Streams)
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

// A step is one run of a row.
type step struct {
	label string
	row   *row
	run   func(context.Context, *row) error
	// needed says that there is no report without it, so its first run ignores the deadline.
	needed bool
}

// steps makes up one round. What the others are compared with comes first, so
// that the rows of an unfinished round can be judged.
func (e *experiment) steps() []step {
	steps := []step{
		{"compute alone", &e.compute, func(ctx context.Context, _ *row) error { return e.timeCompute(ctx) }, true},
		{"I/O alone", &e.plainIO, e.timeIO(e.storage.scan, 1), true},
		{"I/O alone", &e.deepIO, e.timeIO(e.storage.scan, e.storage.deepReaders()), true},
		{"limit off", e.baseline, e.timeRow, true},
	}
	for _, r := range e.rows {
		s := step{strings.TrimPrefix(settingName(r.opts), "--"), r, e.timeRow, r.opts == auto}
		if s.needed {
			steps = slices.Insert(steps, 4, s)
		} else if r != e.baseline {
			steps = append(steps, s)
		}
	}
	if e.mostStreams > 1 {
		steps = append(steps, step{"I/O alone", &e.streamsIO, e.timeIO(e.storage.scanStreams, e.mostStreams), false})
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
	spent := make([]time.Duration, len(steps)) // on the latest run of each, with its preparation
	for i := range trial.Alternate(len(steps), runs) {
		s := steps[i]
		switch {
		case e.givenUp(s.row):
		case (s.row.tried() || !s.needed) && (e.outOfTime || !e.budget.allows(cmp.Or(spent[i], slices.Max(spent)))):
			e.outOfTime = true
		default:
			meter.Begin(fmt.Sprintf("%-13.13s", s.label))
			start := time.Now()
			runtime.GC() // or one run would pay for the buffers of another
			if err := s.run(ctx, s.row); err != nil {
				return fmt.Errorf("%s: %w", s.label, err)
			}
			spent[i] = time.Since(start)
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

// timeIO returns a step's run, which calls scan with so many readers.
func (e *experiment) timeIO(scan func(context.Context, *coldFile, int) error, readers int) func(context.Context, *row) error {
	return func(ctx context.Context, r *row) error {
		file, err := e.storage.cold(ctx)
		if err != nil {
			return err
		}
		defer file.close()
		took, finished, err := e.timed(ctx, r, func(ctx context.Context) error { return scan(ctx, file, readers) })
		if finished {
			r.times = append(r.times, took)
		}
		return err
	}
}

func (e *experiment) timeRow(ctx context.Context, r *row) error {
	file, err := e.storage.cold(ctx)
	if err != nil {
		return err
	}
	defer file.close()
	var output trial.Digest
	var stats prefetch.Stats
	took, finished, err := e.timed(ctx, r, func(ctx context.Context) error {
		input, err := e.storage.prefetcher(ctx, file, r.opts)
		if err != nil {
			return err
		}
		defer input.Close() //nolint:errcheck // only stops the prefetcher
		err = e.work.do(ctx, &output, input)
		stats = input.Stats()
		return err
	})
	if !finished {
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
	reading := statistic(e.plainIO.times)
	for _, r := range []*row{&e.deepIO, &e.streamsIO} {
		if r.measured() {
			reading = min(reading, statistic(r.times))
		}
	}
	return max(reading, statistic(e.compute.times))
}

// gain is the measure of Fukayama et al.: plain time / prefetching time - 1.
func (e *experiment) gain(r *row, statistic func(trial.Times) time.Duration) float64 {
	return trial.Ratio(statistic(e.baseline.times), statistic(r.times)) - 1
}

// measuredRows leaves out those without a finished run.
func (e *experiment) measuredRows() []*row {
	return slices.DeleteFunc(slices.Clone(e.rows), func(r *row) bool { return !r.measured() })
}
