package sweep

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/prefetch"
)

// pollutionExperiment gives the page cache about an eighth of the file, and
// tries limits on both sides of that, and a step beyond it.
func pollutionExperiment(s storage, step int64) *experiment {
	s.memory = 1 << (bits.Len64(uint64(s.size/8)) - 1)
	settings := []prefetch.Options{off}
	for limit := s.memory / 8; limit <= 4*s.memory; limit *= 2 {
		settings = append(settings, published(limit, step))
	}
	return newExperiment(&s, PublishedWork, append(settings, published(s.memory/8, 2*s.memory), auto))
}

func (e *experiment) slowdown(r *row) float64 {
	return trial.Ratio(r.times.Best(), e.baseline.times.Best())
}

func (e *experiment) timesRead(r *row) float64 {
	return float64(r.transferred) / float64(e.storage.size)
}

func pollutionTable(e *experiment) report.Table {
	table := report.Table{
		Key:   "pollution",
		Title: fmt.Sprintf("Pollution: a file of %s, and a page cache modelled as %s", megabytes(e), size.Format(e.storage.memory)),
		Columns: []report.Column{
			{Key: "limit", Heading: "Limit"}, {Key: "ss_distance", Heading: "Step"}, {Key: "best_seconds", Heading: "Best time"},
			{Key: "time_ratio", Heading: "Time vs off"}, {Key: "read_ratio", Heading: "Times the file was read"}, {Key: "memory"},
		},
	}
	for _, r := range e.measuredRows() {
		table.Add(limitCell(r), settingCell(r, r.opts.SSDistance, size.Value(r.opts.SSDistance).String()), report.Seconds(r.times.Best()),
			report.Multiple(e.slowdown(r)), report.Multiple(e.timesRead(r)), report.Bytes(e.storage.memory))
	}
	return table
}

func pollutionChart(e *experiment) report.Chart {
	chart := report.Chart{
		Name: "paper-pollution", Title: "Pollution of a page cache of " + size.Format(e.storage.memory) + ", paper disk model",
		X: report.Axis{Label: "limit (bytes)", Scale: report.LogBytes},
		Y: report.Axis{Label: "best time (seconds)", Scale: report.FromZero},
		Levels: []report.Level{
			{Name: "no prefetching", Y: e.baseline.times.Best().Seconds()},
			{Name: "ideal time", Y: e.bound(trial.Times.Best).Seconds()},
		},
	}
	for _, r := range e.measuredRows()[1:] {
		if r.opts == auto {
			chart.Levels = append(chart.Levels, report.Level{Name: "auto", Y: r.times.Best().Seconds()})
		} else {
			series := "step " + size.Value(r.opts.SSDistance).String()
			chart.Plot(series, report.Point{X: float64(r.opts.Limit), Y: r.times.Best().Seconds()})
		}
	}
	return chart
}

func comparePollution(table *report.Table, e *experiment) []string {
	automatic := e.row(auto)
	if len(e.measuredRows()) < len(e.rows) {
		return nil
	}
	worst := slices.MaxFunc(e.rows[1:len(e.rows)-1], func(a, b *row) int { return cmp.Compare(a.times.Best(), b.times.Best()) })
	table.Add(report.Text("polluted-read-ratio").Shown("polluted: each block is read"), report.Text("twice"),
		report.Multiple(e.timesRead(worst)))
	table.Add(report.Text("polluted-time-ratio").Shown("polluted: time vs off"), report.Text("up to several times"),
		report.Multiple(e.slowdown(worst)))
	table.Add(report.Text("auto-polluted-time-ratio").Shown("the same under auto"), report.Null(),
		report.Multiple(e.slowdown(automatic)))
	conclusion := fmt.Sprintf("With too little memory, "+
		"the worst setting read the file %.2f times and took %.2f× the time of no prefetching; "+
		"auto read it %.2f times and took %.2f×.", e.timesRead(worst), e.slowdown(worst), e.timesRead(automatic), e.slowdown(automatic))
	if e.slowdown(worst) < 2 {
		conclusion += " That is milder than in the paper. Reading twice costs little on a disk this fast: " +
			"the rest comes from seeking between the two readers, and they lie closer together the more the file is scaled down."
	}
	return []string{conclusion}
}
