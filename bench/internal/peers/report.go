package peers

import (
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/internal/cli/size"
)

func (t *comparison) report() *report.Report {
	r := &report.Report{Title: "headstart compared with other tools", Notes: append(t.method(), t.notes...)}
	var models []string
	for i, sc := range t.scenarios {
		if i == 0 || sc.title() != t.scenarios[i-1].title() || sc.input != t.scenarios[i-1].input {
			r.Tables = append(r.Tables, report.Table{Title: sc.title(), Columns: t.columns(sc)})
		}
		for _, c := range sc.entries {
			if c.failure != nil {
				r.Summary = append(r.Summary, fmt.Sprintf("%s FAILED (%s): %v.", c.tool, sc.title(), c.failure))
			}
			if c.failure != nil || c.timed() {
				r.Tables[len(r.Tables)-1].Add(t.row(sc, c)...)
			}
		}
		if model, found := disk.Named(sc.condition, t.Overrides); found && !slices.Contains(models, model.String()) {
			models = append(models, model.String())
		}
	}
	if !slices.ContainsFunc(r.Tables, func(t report.Table) bool { return len(t.Rows) > 0 }) {
		return nil
	}
	leaders := t.leaders()
	r.Summary = append(r.Summary, summary(leaders)...)
	r.Tables = slices.Insert(r.Tables, 0, leaderTable(leaders))
	r.Model = strings.Join(models, " and ")
	if r.Model != "" && slices.ContainsFunc(t.scenarios, func(sc scenario) bool { return !disk.IsModel(sc.condition) }) {
		r.Model += ", in the tables that say so"
	}
	r.Charts = t.charts()
	return r
}

func (t *comparison) method() []string {
	notes := []string{
		fmt.Sprintf("Whole processes are timed, with --runs %d. Runs alternate across tools, conditions and cores. "+
			"Time is the median, and Variation is (slowest - fastest) / median. MB/s counts uncompressed data. "+
			"Two tools are about equal if their runs overlap, or differ by less than 2%%.", t.Runs),
		"Relative speed and size are multiples of those of the tool named with them. " +
			"A column headed \"vs warm\" or \"vs 1 core\" compares a tool with itself.",
	}
	if slices.Contains(t.Ops, Compress) || slices.Contains(t.Ops, Decompress) {
		notes = append(notes, map[Sink]string{
			ToFile: "Compressed and decompressed data goes to a file, which is verified after the clock has stopped.",
			ToPipe: "Compressed and decompressed data goes into a pipe and is counted. One more run, not timed, is verified.",
			ToNull: "Compressed and decompressed data goes to the null device. One more run, not timed, is verified.",
		}[t.Sink])
	}
	if slices.Contains(t.Ops, Cat) {
		notes = append(notes, "Copied data goes into a pipe and is counted. One more run, not timed, is verified.")
	}
	if mounts := t.networkMounts(); len(mounts) > 0 {
		notes = append(notes, "Real network mounts, with a slow link to a server on this machine: "+strings.Join(mounts, "; ")+". "+
			"Each run gets a new mount with empty caches. Except for tree, its folders are listed first, as a shell does for *.")
	}
	if launch.Exact {
		return append(notes, "A tool is pinned to the number of cores shown, so rows with 1 core compare core for core. "+
			"Threads is how many it was asked to use. "+
			"pbench itself, which reads the pipe and serves a model or a link, is not.")
	}
	return append(notes, "On this system, cores are only what a tool is asked to use, and peak memory is not measured.")
}

func (t *comparison) networkMounts() (described []string) {
	for _, sc := range t.scenarios {
		if opts, found := disk.Network(sc.condition, t.Overrides, t.RcloneFlags); found && !slices.Contains(described, opts.String()) {
			described = append(described, opts.String())
		}
	}
	return described
}

func (sc scenario) title() string {
	op := strings.Join(append([]string{string(sc.op)}, sc.catFlags...), " ")
	return fmt.Sprintf("%s: %s, %s, %s", op, sc.input.name, size.Format(sc.input.size), conditionName(sc.condition))
}
