package soak

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/report"
)

func (r row) String() string {
	if r.workload == tree {
		return fmt.Sprintf("the tree of %d files", r.files)
	}
	return "the stream of " + r.amount().String()
}

// amount shows bytes in decimal units, as the time per GB counts them.
func (r row) amount() report.Cell {
	if r.bytes >= 1e9 {
		return report.Count(r.bytes).Shown(fmt.Sprintf("%.2f GB", float64(r.bytes)/1e9))
	}
	return report.Count(r.bytes).Shown(fmt.Sprintf("%.3g MB", float64(r.bytes)/1e6))
}

// units is the size in GB for a stream, and in thousands of files for a tree.
func (r row) units() float64 {
	if r.workload == tree {
		return float64(r.files) / 1000
	}
	return float64(r.bytes) / 1e9
}

func (r row) secondsPerUnit() float64 { return r.wall.Seconds() / r.units() }

// A stage is one of the processes of a row.
type stage struct {
	name string
	launch.Usage
}

func (r row) stages() []stage {
	if r.workload == tree {
		return []stage{{"pgzip -r", r.compress}, {"pgzip -d -r", r.decompress}}
	}
	return []stage{{"pcat", r.pcat}, {"pgzip", r.compress}, {"pgzip -d", r.decompress}}
}

func (s *soak) report() *report.Report {
	r := &report.Report{Title: "Soak test of pcat and pgzip", Notes: s.notes()}
	for _, w := range []workload{stream, tree} {
		rows := slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return r.workload != w })
		r.Tables = append(r.Tables, tabulate(w, rows))
		if len(rows) == 0 {
			continue
		}
		if last := rows[len(rows)-1]; last.failure != nil {
			causes := strings.ReplaceAll(last.failure.Error(), "\n", "; ")
			r.Summary = append(r.Summary, fmt.Sprintf("FAILED on %v: %s.", last, causes))
			continue
		}
		r.Summary = append(r.Summary, conclusion(rows[0], rows[len(rows)-1]))
		r.Charts = append(r.Charts, charts(w, rows)...)
	}
	return r
}

func (s *soak) notes() []string {
	notes := []string{"Each row is one run, on a mix of source text, executables, logs, sequencing reads and random bytes in " +
		filepath.Dir(s.scratch) + ". Time that grows in proportion gives 1.00× the smallest row's throughout."}
	if s.Size > 0 {
		notes = append(notes, fmt.Sprintf("The stream goes from a cold file through %s and %s. "+
			"pbench compares every byte as it comes out, on the same cores.", s.pcat, s.pgzip))
	}
	if s.notCold != nil {
		notes = append(notes, fmt.Sprintf("The stream may NOT be cold: %v.", s.notCold))
	}
	if s.Files > 0 {
		notes = append(notes, fmt.Sprintf("The tree has warm files of up to %d KiB, %d to a folder, and goes through %s. "+
			"Names are checked after each direction, and contents at the end, outside the time.", largestFile>>10, filesPerFolder, s.pgzip))
	}
	if !launch.Exact {
		return append(notes, "On this system, peak memory is not measured.")
	}
	return append(notes, "Memory is the greatest resident size of each process.")
}

func tabulate(w workload, rows []row) report.Table {
	isStream, isTree := w == stream, w == tree
	table := report.Table{Title: "Stream: pcat | pgzip | pgzip -d", Columns: []report.Column{
		{Key: "workload"}, {Key: "files", Heading: report.HeadingIf(isTree, "Files")}, {Key: "bytes", Heading: "Size"}, {Key: "error"},
		{Key: "seconds", Heading: "Time"},
		{Key: "compress_seconds", Heading: report.HeadingIf(isTree, "pgzip")},
		{Key: "decompress_seconds", Heading: report.HeadingIf(isTree, "pgzip -d")},
		{Key: "seconds_per_gb", Heading: report.HeadingIf(isStream, "Per GB")},
		{Key: "seconds_per_1000_files", Heading: report.HeadingIf(isTree, "Per 1,000")},
		{Key: "unit_time_ratio", Heading: "vs smallest"},
		{Key: "pcat_peak_memory", Heading: report.HeadingIf(isStream, "pcat memory")},
		{Key: "compress_peak_memory", Heading: "pgzip memory"},
		{Key: "decompress_peak_memory", Heading: "pgzip -d memory"},
	}}
	if isTree {
		table.Title = "Tree: pgzip -r, then pgzip -d -r"
	}
	memory := func(used launch.Usage) report.Cell {
		return report.When(used.PeakMemory > 0, report.Bytes(used.PeakMemory))
	}
	for _, r := range rows {
		cells := []report.Cell{report.Text(string(w)), report.Count(r.files), r.amount()}
		if r.failure != nil {
			cells = append(cells, report.Text(r.failure.Error()), report.Null().Shown("FAILED"))
			table.Add(append(cells, report.Nulls(len(table.Columns)-len(cells))...)...)
			continue
		}
		perUnit := report.Number(r.secondsPerUnit(), "%.3f s")
		table.Add(append(cells, report.Null(), report.Seconds(r.wall),
			report.When(isTree, report.Seconds(r.compress.Wall)), report.When(isTree, report.Seconds(r.decompress.Wall)),
			report.When(isStream, perUnit), report.When(isTree, perUnit), report.Multiple(r.secondsPerUnit()/rows[0].secondsPerUnit()),
			memory(r.pcat), memory(r.compress), memory(r.decompress))...)
	}
	return table
}

func conclusion(smallest, largest row) string {
	text := fmt.Sprintf("All of %v came back intact.", largest)
	if smallest.units() == largest.units() {
		return text
	}
	text += fmt.Sprintf(" At %.1f times the size of the smallest row, it took %.1f times as long.",
		largest.units()/smallest.units(), largest.wall.Seconds()/smallest.wall.Seconds())
	if !launch.Exact {
		return text
	}
	var growth []string
	for i, after := range largest.stages() {
		ratio := float64(after.PeakMemory) / float64(smallest.stages()[i].PeakMemory)
		growth = append(growth, fmt.Sprintf("%v for %s", report.Multiple(ratio), after.name))
	}
	return text + " Peak memory was " + strings.Join(growth, ", ") + "."
}

func charts(w workload, rows []row) []report.Chart {
	x := report.Axis{Label: "size (GB)", Scale: report.FromZero}
	if w == tree {
		x.Label = "files (thousands)"
	}
	times := report.Chart{
		Name: fmt.Sprintf("soak-%s-time", w), Title: fmt.Sprintf("Time of the %s", w),
		X: x, Y: report.Axis{Label: "time (seconds)", Scale: report.FromZero},
	}
	memory := report.Chart{
		Name: fmt.Sprintf("soak-%s-memory", w), Title: fmt.Sprintf("Peak memory for the %s", w),
		X: x, Y: report.Axis{Label: "memory (MiB)", Scale: report.FromZero},
	}
	for _, r := range rows {
		times.Plot("measured", report.Point{X: r.units(), Y: r.wall.Seconds()})
		times.Plot("in proportion", report.Point{X: r.units(), Y: r.units() * rows[0].secondsPerUnit()})
		for _, stage := range r.stages() {
			memory.Plot(stage.name, report.Point{X: r.units(), Y: float64(stage.PeakMemory) / (1 << 20)})
		}
	}
	if !launch.Exact {
		return []report.Chart{times}
	}
	return []report.Chart{times, memory}
}
