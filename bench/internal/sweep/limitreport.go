package sweep

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/prefetch"
)

func limitReport(in *input, e *experiment, complete bool) *report.Report {
	r := &report.Report{
		Title:  "Prefetch limits for " + in.name(),
		Notes:  limitNotes(in, e),
		Tables: []report.Table{yardstickTable(e), limitTable(in, e)},
	}
	if model := e.storage.model; model != nil {
		r.Model = model.String()
	}
	if !e.baseline.measured() {
		return r
	}
	r.Charts = []report.Chart{limitChart(in, e)}
	v := e.judge()
	r.Conclusions = append(r.Conclusions, fmt.Sprintf(
		"The best row is %s, with a gain of %.1f%%. Rows within %.1f%% of it, the noise, count as equal.",
		flagsFor(v.best.opts), 100*e.gain(v.best, trial.Times.Median), 100*v.noise))
	if automatic := e.row(auto); automatic.measured() && automatic != v.best {
		judgement := "within the noise"
		if v.behind(automatic) > v.noise {
			judgement = "beyond the noise"
		}
		r.Conclusions = append(r.Conclusions,
			fmt.Sprintf("auto, the default, took %.1f%% longer than the best row: %s.", 100*v.behind(automatic), judgement))
	}
	if v.noise > tooNoisy {
		r.Conclusions = append(r.Conclusions,
			"That much noise hides real differences: repeat this on a quieter machine, or with a greater --size.")
	}
	if len(e.measuredRows()) < len(e.rows) {
		return r // no advice from part of the settings
	}
	r.Advice = v.advice()
	switch {
	case e.storage.notCold != nil:
		r.Advice += "  # but the runs were not confirmed cold, so this may say nothing about the storage"
	case e.storage.model != nil:
		r.Advice += "  # on the " + e.storage.model.Name + " model"
	case !complete:
		r.Advice += "  # from an unfinished sweep"
	}
	return r
}

func limitNotes(in *input, e *experiment) []string {
	s := e.storage
	extent := "all " + size.Format(s.size)
	if in.File == "" {
		extent = size.Format(s.size) + ", kept in " + filepath.Dir(in.scratch)
	} else if s.off > 0 {
		extent = fmt.Sprintf("the last %s of %s (--size reads more)", size.Format(s.size), size.Format(in.fileSize))
	}
	notes := []string{
		fmt.Sprintf("Work: %v. Each run reads %s, and its output is checked. Runs alternate, %d a row.", e.work, extent, in.Runs),
		"Gain is the time without prefetching / this time - 1. Over bound is the distance from max(I/O alone, compute alone). " +
			"Both compare medians. Spread is (slowest - best) / median.",
	}
	switch {
	case s.model != nil && s.memory > 0:
		notes = append(notes, "Every run starts with an empty modelled page cache of "+size.Format(s.memory)+".")
	case s.model != nil:
		notes = append(notes, "Every run starts with an empty modelled page cache, large enough for the file.")
	case s.network != nil:
		notes = append(notes, "The file is read through a real mount, with a slow link to a server on this machine: "+
			s.network.opts.String()+". Every run gets a new mount with empty caches.")
	case s.notCold != nil:
		notes = append(notes, fmt.Sprintf("The runs may NOT be cold: %v.", s.notCold))
	default:
		notes = append(notes, "Every run was cold: the bytes were evicted from the page cache, and seen to be gone. "+
			"A drive, server or hypervisor may have a cache of its own.")
	}
	if in.Disk == PaperDisk && in.Overrides.Rate == nil {
		notes = append(notes, paperDiskNote)
	}
	if s.notWarm {
		notes = append(notes, "The file did not stay in the page cache when it should have, "+
			"so compute alone, and any model, include real I/O.")
	}
	if slices.Max(in.Limits) > s.size {
		notes = append(notes, "Limits from "+size.Format(s.size)+" up all let the prefetcher run to the end.")
	}
	return notes
}

var timeColumns = []report.Column{
	{Key: "runs"}, {Key: "best_seconds", Heading: "Best"}, {Key: "seconds", Heading: "Median"},
	{Key: "spread", Heading: "Spread"}, {Key: "mb_per_second", Heading: "MB/s"},
}

func timeCells(times trial.Times, bytes int64) []report.Cell {
	return []report.Cell{
		report.Count(len(times)), report.Seconds(times.Best()), report.Seconds(times.Median()),
		report.When(len(times) > 1, report.Percent(times.Spread())), report.Number(trial.MBPerSecond(bytes, times.Median()), "%.0f"),
	}
}

func yardstickTable(e *experiment) report.Table {
	name := []report.Column{{Key: "yardstick", Heading: "Yardstick"}}
	table := report.Table{Key: "yardsticks", Columns: slices.Concat(name, timeColumns)}
	add := func(key, words string, r *row) {
		if r.measured() {
			table.Add(slices.Insert(timeCells(r.times, e.storage.size), 0, report.Text(key).Shown(words))...)
		}
	}
	add("compute", "compute alone", &e.compute)
	add("io", "I/O alone, one read at a time", &e.plainIO)
	add("deep-io", fmt.Sprintf("I/O alone, %d reads in flight", e.storage.deepReaders()), &e.deepIO)
	add("baseline", "no prefetching", e.baseline)
	return table
}

// diskCell labels a row, which in CSV has no report around it.
func diskCell(s *storage) report.Cell {
	return report.Text(s.name())
}

func (s *storage) name() string {
	switch {
	case s.model != nil:
		return s.model.Name + " model"
	case s.network != nil:
		return string(s.network.opts.Kind)
	}
	return RealDisk
}

func limitCell(r *row) report.Cell {
	if r.opts == auto {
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

func limitTable(in *input, e *experiment) report.Table {
	table := report.Table{Columns: slices.Concat([]report.Column{
		{Key: "limit", Heading: "Limit"},
		{Key: "mode", Heading: settingHeading("Mode", in.Modes)},
		{Key: "ss_distance", Heading: settingHeading("Step", in.SSDistances)},
		{Key: "depth", Heading: settingHeading("Depth", in.Depths)},
	}, timeColumns, []report.Column{
		{Key: "gain", Heading: "Gain"}, {Key: "time_vs_bound", Heading: "Over bound"}, {Heading: "Ended at"},
		{Key: "final_mode"}, {Key: "final_limit"}, {Key: "final_ss_distance"}, {Key: "final_depth"},
		{Key: "file"}, {Key: "bytes"}, {Key: "work"}, {Key: "disk"}, {Key: "cold"}, {Key: "level"},
	})}
	for _, r := range e.measuredRows() {
		prefetched := r.stats.Mode != prefetch.ModeOff
		table.Add(slices.Concat([]report.Cell{
			limitCell(r), report.Text(r.opts.Mode.String()),
			settingCell(r, r.opts.SSDistance, size.Value(r.opts.SSDistance).String()),
			settingCell(r, int64(r.opts.Depth), fmt.Sprint(r.opts.Depth)),
		}, timeCells(r.times, e.storage.size), []report.Cell{
			report.Change(e.gain(r, trial.Times.Median)),
			report.Change(trial.Ratio(r.times.Median(), e.bound(trial.Times.Median)) - 1),
			report.Text(describe(r.stats)), report.Text(r.stats.Mode.String()),
			report.When(prefetched, report.Bytes(r.stats.Limit)), report.When(prefetched, report.Bytes(r.stats.SSDistance)),
			report.When(prefetched, report.Count(r.stats.Depth)),
			report.Text(in.name()), report.Bytes(e.storage.size), report.Text(string(e.work.Consumer)),
			diskCell(e.storage), report.Bool(e.storage.notCold == nil),
			report.When(e.work.Consumer != PlainRead, report.Count(e.work.Level)),
		})...)
	}
	return table
}

// describe gives the settings that were in force at the end of a run.
func describe(s prefetch.Stats) string {
	if s.Mode == prefetch.ModeOff {
		return "plain reads"
	}
	return fmt.Sprintf("%v %v, step %v, depth %d", s.Mode, size.Value(s.Limit), size.Value(s.SSDistance), s.Depth)
}

func limitChart(in *input, e *experiment) report.Chart {
	where := "real disk"
	if e.storage.model != nil {
		where = e.storage.model.Name + " disk model"
	} else if e.storage.network != nil {
		where = e.storage.name() + " mount"
	}
	chart := report.Chart{
		Name:  "limit-" + in.Disk,
		Title: fmt.Sprintf("%v, %s, %s", e.work, size.Format(e.storage.size), where),
		X:     report.Axis{Label: "limit (bytes)", Scale: report.LogBytes},
		Y:     report.Axis{Label: "median time (seconds)", Scale: report.FromZero},
		Levels: []report.Level{
			{Name: "no prefetching", Y: e.baseline.times.Median().Seconds()},
			{Name: "max(I/O, compute)", Y: e.bound(trial.Times.Median).Seconds()},
		},
	}
	for _, r := range e.measuredRows() {
		seconds := r.times.Median().Seconds()
		switch r.opts {
		case off:
		case auto:
			chart.Levels = append(chart.Levels, report.Level{Name: "auto", Y: seconds})
		default:
			name := cmp.Or(strings.TrimSpace(flagsBesideLimit(r.opts)), "fixed limit")
			chart.Plot(name, report.Point{X: float64(r.opts.Limit), Y: seconds})
		}
	}
	return chart
}
