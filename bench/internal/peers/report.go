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

func (t *contest) report() *report.Report {
	r := &report.Report{Title: "headstart beside its peers", Notes: append(t.method(), t.notes...)}
	var models []string
	for i, h := range t.heats {
		if i == 0 || h.title() != t.heats[i-1].title() || h.input != t.heats[i-1].input {
			r.Tables = append(r.Tables, report.Table{Title: h.title(), Columns: t.columns(h)})
		}
		for _, c := range h.contestants {
			if c.failure != nil {
				r.Conclusions = append(r.Conclusions, fmt.Sprintf("%s FAILED (%s): %v.", c.tool, h.title(), c.failure))
			}
			if c.failure != nil || c.timed() {
				r.Tables[len(r.Tables)-1].Add(t.row(h, c)...)
			}
		}
		if model, found := disk.Named(h.condition, t.Overrides); found && !slices.Contains(models, model.String()) {
			models = append(models, model.String())
		}
	}
	if !slices.ContainsFunc(r.Tables, func(t report.Table) bool { return len(t.Rows) > 0 }) {
		return nil
	}
	r.Model = strings.Join(models, " and ")
	if r.Model != "" && slices.ContainsFunc(t.heats, func(h heat) bool { return !disk.IsModel(h.condition) }) {
		r.Model += ", in the tables that say so"
	}
	r.Charts = t.charts()
	return r
}

func (t *contest) method() []string {
	notes := []string{fmt.Sprintf("Whole processes, with --runs %d. Runs alternate across tools, conditions and cores. "+
		"MB/s is plain data over the median time, and spread is (slowest - best) / median. "+
		"Speed and bytes are multiples of those of the peer beside them. "+
		"A heading with a slash compares a tool with itself: warm, or on the fewest cores.", t.Runs)}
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
		return append(notes, "A tool is held to the number of cores shown. "+
			"pbench itself, which reads the pipe and serves a model or a link, is not.")
	}
	return append(notes, "On this system, cores are only what a tool is asked to use, and peak memory is not measured.")
}

func (t *contest) networkMounts() (described []string) {
	for _, h := range t.heats {
		if opts, found := disk.Network(h.condition, t.Overrides, t.RcloneFlags); found && !slices.Contains(described, opts.String()) {
			described = append(described, opts.String())
		}
	}
	return described
}

func (h heat) title() string {
	op := strings.Join(append([]string{string(h.op)}, h.catFlags...), " ")
	return fmt.Sprintf("%s: %s, %s, %s", op, h.input.name, size.Format(h.input.size), conditionName(h.condition))
}
