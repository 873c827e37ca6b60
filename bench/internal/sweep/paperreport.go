package sweep

import (
	"fmt"
	"maps"
	"slices"

	"github.com/headstart/headstart/bench/internal/papers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/size"
)

// paperReport takes the best of a row's runs throughout, as was published.
func paperReport(c PaperConfig, bySize []*experiment, pollution *experiment) *report.Report {
	bySize = slices.DeleteFunc(slices.Clone(bySize), func(e *experiment) bool { return !e.baseline.measured() })
	r := &report.Report{
		Title: "The prefetching experiment of Fukayama et al., scaled down",
		Model: pollution.storage.model.String(),
		Notes: []string{
			"The paper: " + papers.Prefetching + ".",
			fmt.Sprintf("It used gzip -3 on files of 0.6 to 4.7 GB, a 7200 rpm disk, a step of 16 MB, best of four runs. "+
				"Here the files and the step are scaled down to 1/%d (a step of %v), and the limits are not. "+
				"The data is generated %v, one goroutine reads ahead and discards, and each figure is the best of its checked runs (%d).",
				c.Scale, size.Value(c.step()), c.Data, c.Runs),
			paperDiskNote + " So a gain near that figure shows that I/O and compute overlap fully; it does not confirm the figure.",
			"Gain is the time without prefetching / this time - 1.",
		},
		Tables: []report.Table{gainTable(bySize), paperRows(bySize)},
		Charts: []report.Chart{gainChart(bySize)},
	}
	comparison := report.Table{Key: "comparison", Title: "Compared with the paper", Columns: []report.Column{
		{Key: "result", Heading: "Result"}, {Key: "published", Heading: "Paper"}, {Key: "ours", Heading: "Here"},
	}}
	r.Tables = append(r.Tables, pollutionTable(pollution))
	r.Conclusions = compareGains(&comparison, c, bySize)
	if pollution.baseline.measured() {
		r.Charts = append(r.Charts, pollutionChart(pollution))
		r.Conclusions = append(r.Conclusions, comparePollution(&comparison, pollution)...)
	}
	r.Tables = append(r.Tables, comparison)
	return r
}

func megabytes(e *experiment) string { return fmt.Sprintf("%.3g MB", float64(e.storage.size)/1e6) }

// gainTable shows people what paperRows holds for programs.
func gainTable(bySize []*experiment) report.Table {
	table := report.Table{Title: "Gain, by limit and file size", Columns: []report.Column{{Heading: "Limit"}}}
	for _, e := range bySize {
		table.Columns = append(table.Columns, report.Column{Heading: megabytes(e)})
	}
	add := func(label string, cell func(*experiment) report.Cell) {
		cells := []report.Cell{report.Text(label)}
		for _, e := range bySize {
			cells = append(cells, cell(e))
		}
		table.Add(cells...)
	}
	add("compute alone", func(e *experiment) report.Cell { return report.Seconds(e.compute.times.Best()) })
	add("I/O alone", func(e *experiment) report.Cell { return report.Seconds(e.plainIO.times.Best()) })
	add("off", func(e *experiment) report.Cell { return report.Seconds(e.baseline.times.Best()) })
	for _, first := range bySize[0].measuredRows()[1:] {
		add(first.label(), func(e *experiment) report.Cell {
			if r := e.row(first.opts); r.measured() {
				return report.Change(e.gain(r, trial.Times.Best))
			}
			return report.Null()
		})
	}
	return table
}

func paperRows(bySize []*experiment) report.Table {
	table := report.Table{Columns: []report.Column{
		{Key: "limit"}, {Key: "bytes"}, {Key: "runs"}, {Key: "best_seconds"}, {Key: "seconds"}, {Key: "gain"},
		{Key: "best_io_seconds"}, {Key: "best_compute_seconds"}, {Key: "disk"},
	}}
	for _, e := range bySize {
		for _, r := range e.measuredRows() {
			table.Add(limitCell(r), report.Bytes(e.storage.size), report.Count(len(r.times)),
				report.Seconds(r.times.Best()), report.Seconds(r.times.Median()), report.Change(e.gain(r, trial.Times.Best)),
				report.Seconds(e.plainIO.times.Best()), report.Seconds(e.compute.times.Best()), diskCell(e.storage))
		}
	}
	return table
}

func gainChart(bySize []*experiment) report.Chart {
	chart := report.Chart{
		Name: "paper-gain", Title: "Gain from one prefetching thread, paper disk model",
		X: report.Axis{Label: "limit (bytes)", Scale: report.LogBytes},
		Y: report.Axis{Label: "gain (%)", Scale: report.FromZero},
		Levels: []report.Level{
			{Name: "the paper's mean, 35 to 36%", Y: 100 * (publishedMeanLow + publishedMeanHigh) / 2},
			{Name: "the paper's greatest", Y: 100 * publishedGreatestGain},
		},
	}
	for _, e := range bySize {
		for _, r := range e.measuredRows() { // the axis leaves out off and auto
			chart.Plot(megabytes(e), report.Point{X: float64(r.opts.Limit), Y: 100 * e.gain(r, trial.Times.Best)})
		}
	}
	return chart
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}

// compareGains adds to the comparison, and returns what explains it.
func compareGains(table *report.Table, c PaperConfig, bySize []*experiment) []string {
	var gains, autoGains, ceilings, waits []float64
	var rows []*row
	byLimit := map[int64][]float64{}
	for _, e := range bySize {
		ceilings = append(ceilings, trial.Ratio(e.baseline.times.Best(), e.bound(trial.Times.Best))-1)
		for _, r := range e.measuredRows()[1:] {
			gain := e.gain(r, trial.Times.Best)
			if r.opts == auto {
				autoGains = append(autoGains, gain)
				continue
			}
			rows, gains = append(rows, r), append(gains, gain)
			waits = append(waits, trial.Ratio(r.stats.Waited, r.times.Best()))
			byLimit[r.opts.Limit] = append(byLimit[r.opts.Limit], gain)
		}
	}
	if len(gains) == 0 || len(autoGains) == 0 {
		return nil
	}
	steady := steadyFrom(byLimit, noise(rows))
	table.Add(report.Text("mean-gain").Shown("mean gain"), report.Text("35 to 36%"), report.Percent(mean(gains)))
	table.Add(report.Text("greatest-gain").Shown("greatest gain"), report.Text("39.2%"), report.Percent(slices.Max(gains)))
	table.Add(report.Text("steady-limit").Shown("steady from a limit of"), report.Text("256K"),
		report.Bytes(steady).Shown(size.Value(steady).String()))
	table.Add(report.Text("auto-mean-gain").Shown("mean gain of auto"), report.Null(), report.Percent(mean(autoGains)))

	relation := "lies within"
	if mean(gains) < publishedMeanLow {
		relation = "is below"
	} else if mean(gains) > publishedMeanHigh {
		relation = "is above"
	}
	conclusions := []string{fmt.Sprintf("Our mean gain %s the paper's range. "+
		"The times of I/O alone and compute alone allowed %.1f%% here, "+
		"the consumer still waited for %.1f%% of a mean run, and the noise is put at %.1f%%.",
		relation, 100*mean(ceilings), 100*mean(waits), 100*noise(rows))}
	if slices.Max(gains) > publishedGreatestGain {
		conclusions = append(conclusions, "Our greatest gain is above the paper's. "+
			"Overlapping the modelled I/O cannot give that much: "+
			"the rest is noise, a CPU that is slow to resume after each wait, or one whose speed changed after the disk's rate was set.")
	}
	if steady != publishedSteadyLimit {
		conclusions = append(conclusions, fmt.Sprintf("Ours is steady, within the noise, from %v and not from 256K. "+
			"The limit must cover what the consumer uses while the prefetcher restarts, and that depends on the machine: "+
			"ours is woken where the original polled, and its steps are 1/%d as long.", size.Value(steady), c.Scale))
	}
	return conclusions
}

// steadyFrom returns the smallest limit whose mean gain is within noise of
// the median of all from there on, as is that of the next one.
func steadyFrom(byLimit map[int64][]float64, noise float64) int64 {
	limits := slices.Sorted(maps.Keys(byLimit))
	var speeds []float64
	for _, limit := range limits {
		speeds = append(speeds, 1+mean(byLimit[limit]))
	}
	for i, limit := range limits[:len(limits)-1] {
		if min(speeds[i], speeds[i+1])*(1+noise) >= trial.Median(speeds[i+1:]) {
			return limit
		}
	}
	return limits[len(limits)-1]
}
