package sweep

import (
	"fmt"
	"slices"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/prefetch"
)

var timeColumns = []report.Column{
	{Key: "runs"}, {Key: "best_seconds"}, {Key: "seconds", Heading: "Time"},
	{Key: "spread", Heading: "Variation"}, {Key: "mb_per_second", Heading: "MB/s"},
}

var slowerThanColumn = report.Column{Key: "slower_than_seconds"}

// timeCells needs a row that was tried.
func timeCells(r *row, bytes int64) []report.Cell {
	times := r.times
	if !r.measured() {
		stopped := report.Null().Shown("slower than " + report.Seconds(r.slowerThan).String())
		return []report.Cell{report.Count(0), report.Null(), stopped, report.Null(), report.Null()}
	}
	return []report.Cell{
		report.Count(len(times)), report.Seconds(times.Best()), report.Seconds(times.Median()),
		report.When(len(times) > 1, report.Percent(times.Spread())), report.Number(trial.MBPerSecond(bytes, times.Median()), "%.0f"),
	}
}

func slowerThanCell(r *row) report.Cell {
	return report.When(r.slowerThan > 0, report.Seconds(r.slowerThan))
}

func referenceTable(e *experiment) report.Table {
	name := []report.Column{{Key: "yardstick", Heading: "Measurement"}}
	table := report.Table{Key: "yardsticks", Title: "For reference", Columns: append(slices.Concat(name, timeColumns), slowerThanColumn)}
	add := func(key, words string, r *row) {
		if r.tried() {
			table.Add(slices.Concat([]report.Cell{report.Text(key).Shown(words)}, timeCells(r, e.storage.size), []report.Cell{slowerThanCell(r)})...)
		}
	}
	add("compute", "compute alone", &e.compute)
	add("io", "I/O alone, one read at a time", &e.plainIO)
	add("deep-io", fmt.Sprintf("I/O alone, %d reads in flight", e.storage.deepReaders()), &e.deepIO)
	add("baseline", "no prefetching", e.baseline)
	add("streams-io", fmt.Sprintf("I/O alone, %d streams", e.mostStreams), &e.streamsIO)
	return table
}

// diskCell labels a row, which in CSV has no report around it.
func diskCell(s *storage) report.Cell {
	switch {
	case s.model != nil:
		return report.Text(s.model.Name + " model")
	case s.network != nil:
		return report.Text(string(s.network.opts.Kind))
	}
	return report.Text(RealDisk)
}

func limitCell(r *row) report.Cell {
	if r.opts != off && r.opts.Limit == 0 {
		return report.Null().Shown(r.label())
	}
	return report.Bytes(r.opts.Limit).Shown(r.label())
}

// settingCell shows a number that may have been left to the prefetcher.
func settingCell(r *row, value int64, shown string) report.Cell {
	switch {
	case r.opts == off:
		return report.Null()
	case value == 0:
		return report.Null().Shown("auto")
	}
	return report.Count(value).Shown(shown)
}

// settingHeading hides a column whose setting was left automatic throughout.
func settingHeading[T comparable](heading string, values []T) string {
	var automatic T
	return report.HeadingIf(!slices.Equal(values, []T{automatic}), heading)
}

func limitTable(in *input, e *experiment, v verdict) report.Table {
	table := report.Table{Title: "Each setting", Columns: slices.Concat([]report.Column{
		{Key: "limit", Heading: "Limit"},
		{Key: "mode", Heading: settingHeading("Mode", in.Modes)},
		{Key: "ss_distance", Heading: settingHeading("Step", in.SSDistances)},
		{Key: "depth", Heading: settingHeading("Depth", in.Depths)},
		{Heading: settingHeading("Streams", slices.Concat(in.Streams, in.StreamsAlone))},
	}, timeColumns, []report.Column{
		{Key: "gain", Heading: "Gain"}, {Key: "time_vs_bound", Heading: "Time vs ideal"}, {Heading: "Result"}, {Heading: "Settings at the end"},
		{Key: "final_mode"}, {Key: "final_limit"}, {Key: "final_ss_distance"}, {Key: "final_depth"},
		{Key: "file"}, {Key: "bytes"}, {Key: "work"}, {Key: "disk"}, {Key: "cold"}, {Key: "level"}, slowerThanColumn,
		{Key: "streams"}, {Key: "final_streams"},
	})}
	for _, r := range e.rows {
		if !r.tried() {
			continue
		}
		prefetched := r.measured() && r.stats.Mode != prefetch.ModeOff
		streams := settingCell(r, int64(r.opts.Streams), fmt.Sprint(r.opts.Streams))
		outcome := []report.Cell{report.Null(), report.Null(), {}, {}, report.Null()}
		if r.measured() {
			outcome = []report.Cell{
				report.Change(e.gain(r, trial.Times.Median)), report.Change(trial.Ratio(r.times.Median(), e.bound(trial.Times.Median)) - 1),
				report.Text(v.mark(r)), report.Text(describe(r.stats)), report.Text(r.stats.Mode.String()),
			}
		}
		table.Add(slices.Concat([]report.Cell{
			limitCell(r), report.Text(r.opts.Mode.String()),
			settingCell(r, r.opts.SSDistance, size.Value(r.opts.SSDistance).String()),
			settingCell(r, int64(r.opts.Depth), fmt.Sprint(r.opts.Depth)), streams,
		}, timeCells(r, e.storage.size), outcome, []report.Cell{
			report.When(prefetched, report.Bytes(r.stats.Limit)), report.When(prefetched, report.Bytes(r.stats.SSDistance)),
			report.When(prefetched, report.Count(r.stats.Depth)),
			report.Text(in.name()), report.Bytes(e.storage.size), report.Text(string(e.work.Consumer)),
			diskCell(e.storage), report.Bool(e.storage.notCold == nil),
			report.When(e.work.Consumer != PlainRead, report.Count(e.work.Level)), slowerThanCell(r),
			streams, report.When(prefetched, report.Count(r.stats.Streams)),
		})...)
	}
	return table
}

// describe gives the settings that were in force at the end of a run.
func describe(s prefetch.Stats) string {
	if s.Mode == prefetch.ModeOff {
		return "plain reads"
	}
	text := fmt.Sprintf("%v %v, step %v, depth %d", s.Mode, size.Value(s.Limit), size.Value(s.SSDistance), s.Depth)
	if s.Streams > 1 {
		text += fmt.Sprintf(", %d streams", s.Streams)
	}
	if s.Direct {
		text += ", direct"
	}
	return text
}
