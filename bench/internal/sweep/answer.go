package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
)

// addAnswer opens the report with what to do, and why.
func addAnswer(r *report.Report, in *input, e *experiment, v verdict) {
	flags := flagsFor(v.advised.opts)
	r.Summary = []string{e.answer(v)}
	if v.advised != v.fastest {
		reason := map[*row]string{e.row(auto): "the defaults adapt when the storage or the load changes", e.baseline: "plain reading is simpler"}
		r.Summary = append(r.Summary, fmt.Sprintf(
			"The advised row took %.1f%% longer than the fastest one (%s). That is within the noise of %.1f%%, and %s.",
			100*v.excess(v.advised), settingName(v.fastest.opts), 100*v.noise, cmp.Or(reason[v.advised], "a smaller setting needs less memory")))
	}
	file := cmp.Or(in.File, "FILE")
	if strings.HasPrefix(file, "-") {
		file = "./" + file
	}
	r.Commands = []string{
		report.CommandLine(slices.Concat([]string{"pgzip", "--keep"}, flags, []string{file})...),
		report.CommandLine(slices.Concat([]string{"pcat"}, flags, []string{file})...),
	}
	r.Advice = cmp.Or(strings.Join(flags, " "), "the defaults are best")
	switch {
	case e.storage.notCold != nil:
		r.Advice += "  # but the runs were not confirmed cold, so this may say nothing about the storage"
		r.Caveats = append(r.Caveats, "The runs were not confirmed cold, so they may say nothing about the storage.")
	case e.storage.model != nil || e.storage.network != nil:
		r.Advice += "  # on " + e.storage.description()
	}
}

func (e *experiment) answer(v verdict) string {
	automatic := e.row(auto)
	speed := func(other *row) report.Cell {
		return report.Multiple(trial.Ratio(cmp.Or(other.slowerThan, median(other)), v.advised.times.Median()))
	}
	if v.advised == automatic {
		if v.excess(e.baseline) <= v.noise {
			return "The defaults are best: no flags are needed. Prefetching made no measurable difference."
		}
		return fmt.Sprintf("The defaults are best: no flags are needed. They ran at %v the speed of no prefetching.", speed(e.baseline))
	}
	overAuto := speed(automatic).String()
	if !automatic.measured() {
		overAuto = "more than " + overAuto
	}
	if v.advised == e.baseline {
		return fmt.Sprintf("Turn prefetching off here: that ran at %s the speed of the defaults.", overAuto)
	}
	return fmt.Sprintf("Use %s: it ran at %s the speed of the defaults, and %v that of no prefetching.",
		settingName(v.advised.opts), overAuto, speed(e.baseline))
}

// median is 0 for a row without a finished run.
func median(r *row) time.Duration {
	if !r.measured() {
		return 0
	}
	return r.times.Median()
}

// mark says what a row is to the verdict.
func (v verdict) mark(r *row) string {
	var marks []string
	if r == v.advised {
		marks = append(marks, "advised")
	}
	if r == v.fastest {
		marks = append(marks, "fastest")
	}
	return strings.Join(marks, ", ")
}
