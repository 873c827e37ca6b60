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
)

func limitReport(in *input, e *experiment) *report.Report {
	r := &report.Report{Title: "Prefetch settings for " + in.name(), Notes: limitNotes(in, e)}
	if model := e.storage.model; model != nil {
		r.Model = model.String()
	}
	var v verdict // empty unless every setting was tried
	untried := len(slices.DeleteFunc(slices.Clone(e.rows), (*row).tried))
	if untried == 0 && e.baseline.measured() {
		v = e.judge()
		addAnswer(r, in, e, v)
	} else {
		r.Summary = []string{fmt.Sprintf("There is no advice, since %d of %d settings were not tried.", untried, len(e.rows))}
	}
	if e.outOfTime && untried > 0 {
		r.Caveats = append(r.Caveats, "The time ran out. Give a longer --time, or fewer settings.")
	} else if e.outOfTime && !slices.ContainsFunc(e.rows, func(r *row) bool { return len(r.times) > 1 }) {
		r.Caveats = append(r.Caveats, "There was time for only one run of each row, so the differences may be noise.")
	} else if e.outOfTime {
		r.Notes = append(r.Notes, fmt.Sprintf("To keep to --time, some rows ran fewer than %d times.", in.Runs))
	}
	if s := e.storage; in.Size == 0 && s.size < usefulSize/2 && (in.File == "" || s.off > 0) {
		r.Caveats = append(r.Caveats, "Each run read only "+size.Format(s.size)+", so large files may behave differently. "+
			"Give a longer --time, or fewer --limits.")
	}
	if v.noise > tooNoisy {
		r.Caveats = append(r.Caveats, fmt.Sprintf("The runs varied by %.0f%%, which hides real differences. "+
			"Repeat this on a quieter machine, or with a longer --time.", 100*v.noise))
	}
	r.Tables = []report.Table{limitTable(in, e, v), referenceTable(e)}
	if e.baseline.measured() {
		r.Charts = limitCharts(in, e)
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
		fmt.Sprintf("Work: %v. Each run reads %s, and its output is checked. The rows take turns, with --runs %d.", e.work, extent, in.Runs),
		"Time is the median, and Variation is (slowest - fastest) / median. Gain is the time without prefetching / this time - 1. " +
			"The ideal time is the longer of I/O alone and compute alone. The noise is the rows' median variation, and at least 2%.",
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
	if slices.ContainsFunc(e.steps(), func(s step) bool { return s.row.slowerThan > 0 }) {
		notes = append(notes, "A row marked \"slower than\" was stopped at that time, which is at least twice that of plain reading.")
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

// limitCharts plots time against the limit, and against the streams of the rows without a limit.
func limitCharts(in *input, e *experiment) []report.Chart {
	limits := report.Chart{
		Name:  "limit-" + in.Disk,
		Title: fmt.Sprintf("%v, %s, on %s", e.work, size.Format(e.storage.size), e.storage.description()),
		X:     report.Axis{Label: "limit (bytes)", Scale: report.LogBytes},
		Y:     report.Axis{Label: "median time (seconds)", Scale: report.FromZero},
		Levels: []report.Level{
			{Name: "no prefetching", Y: e.baseline.times.Median().Seconds()},
			{Name: "ideal time", Y: e.bound(trial.Times.Median).Seconds()},
		},
	}
	if automatic := e.row(auto); automatic != nil && automatic.measured() {
		limits.Levels = append(limits.Levels, report.Level{Name: settingName(auto), Y: automatic.times.Median().Seconds()})
	}
	streams := limits
	streams.Name, streams.X = "streams-"+in.Disk, report.Axis{Label: "streams", Scale: report.LogBytes} // marked at powers of two
	for _, r := range e.measuredRows() {
		switch seconds := r.times.Median().Seconds(); {
		case r.opts.Limit > 0:
			name := cmp.Or(strings.Join(flagsFor(r.opts)[2:], " "), "fixed limit") // the axis has the first two words
			limits.Plot(name, report.Point{X: float64(r.opts.Limit), Y: seconds})
		case r.opts.Streams > 0:
			streams.Plot("automatic limit", report.Point{X: float64(r.opts.Streams), Y: seconds})
		}
	}
	switch {
	case len(streams.Series) == 0:
		return []report.Chart{limits}
	case len(limits.Series) == 0:
		return []report.Chart{streams}
	}
	return []report.Chart{limits, streams}
}
