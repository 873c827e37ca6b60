package peers

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/size"
)

// usualPeers are what ratios refer to, unless the user names another: the
// first of them that is in the heat.
var usualPeers = map[Op][]Tool{
	Compress:   {"pigz", "libdeflate-gzip", "gzip"},
	Tree:       {"pigz", "gzip"},
	Decompress: {"igzip", "pigz", "gzip"},
	Cat:        {"cat"},
}

func (s *session) report() *report.Report {
	r := &report.Report{Title: "headstart beside its peers", Notes: append(s.method(), s.notes...)}
	var models []string
	for i, h := range s.heats {
		if i == 0 || h.title() != s.heats[i-1].title() || h.input != s.heats[i-1].input {
			r.Tables = append(r.Tables, report.Table{Title: h.title(), Columns: columns(h.op)})
		}
		for _, c := range h.contestants {
			if c.failure != nil {
				r.Conclusions = append(r.Conclusions, fmt.Sprintf("%s FAILED (%s): %v.", c.tool, h.title(), c.failure))
			}
			if c.failure != nil || c.timed() {
				r.Tables[len(r.Tables)-1].Add(s.row(h, c)...)
			}
		}
		if model, modelled := disk.Named(h.condition, s.Overrides); modelled && !slices.Contains(models, model.String()) {
			models = append(models, model.String())
		}
	}
	if !slices.ContainsFunc(r.Tables, func(t report.Table) bool { return len(t.Rows) > 0 }) {
		return nil
	}
	if r.Model = strings.Join(models, " and "); r.Model != "" && slices.ContainsFunc(s.heats, func(h heat) bool { return h.condition == Warm || h.condition == Cold }) {
		r.Model += ", in the tables that say so"
	}
	r.Charts = s.charts()
	return r
}

func (s *session) method() []string {
	notes := []string{fmt.Sprintf("Whole processes, in turn, with --runs %d. MB/s is plain data over the median time, and spread is (slowest - best) / median. "+
		"Speed and bytes are multiples of those of the peer beside them.", s.Runs)}
	if slices.Contains(s.Ops, Compress) || slices.Contains(s.Ops, Decompress) {
		notes = append(notes, map[Sink]string{
			ToFile: "Compressed and decompressed data goes to a file, which is verified after the clock has stopped.",
			ToPipe: "Compressed and decompressed data goes into a pipe and is counted. One more run, not timed, is verified.",
			ToNull: "Compressed and decompressed data goes to the null device. One more run, not timed, is verified.",
		}[s.Sink])
	}
	if slices.Contains(s.Ops, Cat) {
		notes = append(notes, "Copied data goes into a pipe and is counted. One more run, not timed, is verified.")
	}
	if pinsCores {
		return append(notes, "A tool is held to the number of cores shown. pbench itself, which reads the pipe and serves a model, is not.")
	}
	return append(notes, "On this system, cores are only what a tool is asked to use, and peak memory is not measured.")
}

func conditionName(condition string) string {
	if condition == Warm || condition == Cold {
		return condition
	}
	return "cold on the " + condition + " model"
}

func (h heat) title() string {
	op := strings.Join(append([]string{string(h.op)}, h.catFlags...), " ")
	return fmt.Sprintf("%s: %s, %s, %s", op, h.input.name, size.Format(h.input.size), conditionName(h.condition))
}

func (c *contestant) timed() bool { return c.failure == nil && len(c.runs) > 0 }

func (c *contestant) times() (wall, cpu trial.Times) {
	for _, run := range c.runs {
		wall, cpu = append(wall, run.wall), append(cpu, run.cpu)
	}
	return wall, cpu
}

// peer returns the contestant that ratios refer to, or nil.
func (h heat) peer(named ...Tool) *contestant {
	for _, name := range append(named, usualPeers[h.op]...) {
		for _, matches := range []func(Tool) bool{func(t Tool) bool { return t == name }, name.names} {
			if i := slices.IndexFunc(h.contestants, func(c *contestant) bool { return c.timed() && matches(c.tool) }); i >= 0 {
				return h.contestants[i]
			}
		}
	}
	if i := slices.IndexFunc(h.contestants, func(c *contestant) bool { return c.timed() && !c.tool.program().ours }); i >= 0 {
		return h.contestants[i]
	}
	return nil
}

// label shows a tool's own level, where that is not the heat's.
func (h heat) label(t Tool) string {
	if level, _ := t.level(h.level); h.level == ExhaustiveLevel && level != h.level && !slices.Contains(t.flags(), fmt.Sprint(-level)) {
		return fmt.Sprintf("%s -%d", t, level)
	}
	return string(t)
}

func columns(op Op) []report.Column {
	shownFor := func(heading string, ops ...Op) string {
		if slices.Contains(ops, op) {
			return heading
		}
		return ""
	}
	return []report.Column{
		{Key: "operation"}, {Key: "file"}, {Key: "bytes"}, {Key: "condition"},
		{Key: "level", Heading: shownFor("Level", Compress, Tree)}, {Key: "from", Heading: shownFor("From", Decompress)},
		{Key: "cores", Heading: "Cores"}, {Key: "tool", Heading: "Tool"}, {Key: "error"},

		{Key: "runs"}, {Key: "best_seconds"}, {Key: "seconds", Heading: "Median"}, {Key: "spread", Heading: "Spread"},
		{Key: "mb_per_second", Heading: "MB/s"}, {Key: "cpu_seconds", Heading: "CPU"}, {Key: "peak_memory", Heading: "Memory"},
		{Key: "output_bytes"}, {Key: "size", Heading: shownFor("Size", Compress, Tree)},
		{Key: "speed_ratio", Heading: "Speed"}, {Key: "against", Heading: "of"},
		{Key: "size_ratio", Heading: shownFor("Bytes", Compress, Tree)}, {Key: "size_against", Heading: shownFor("of", Compress, Tree)},
	}
}

// when returns null in place of a cell that does not apply.
func when(applies bool, cell report.Cell) report.Cell {
	if applies {
		return cell
	}
	return report.Null()
}

func (s *session) row(h heat, c *contestant) []report.Cell {
	condition := h.condition
	if condition != Warm && condition != Cold {
		condition += " model"
	}
	cells := []report.Cell{
		report.Text(string(h.op)), report.Text(h.input.name), report.Bytes(h.input.size), report.Text(condition),
		when(h.level > 0, report.Count(h.level)), when(h.from != "", report.Text(string(h.from))),
		report.Count(h.cores), report.Text(h.label(c.tool)), when(c.failure != nil, report.Text(fmt.Sprint(c.failure))),
	}
	if c.failure != nil {
		cells = append(cells, report.Null(), report.Null(), report.Null().Shown("FAILED"))
	} else {
		cells = append(cells, s.figures(h, c)...)
	}
	return append(cells, slices.Repeat([]report.Cell{report.Null()}, len(columns(h.op))-len(cells))...)
}

// figures ends early if there is no peer to compare with.
func (s *session) figures(h heat, c *contestant) []report.Cell {
	wall, cpu := c.times()
	peak := slices.MaxFunc(c.runs, func(a, b usage) int { return cmp.Compare(a.peak, b.peak) }).peak
	share := float64(c.output) / float64(h.input.size)
	cells := []report.Cell{
		report.Count(len(wall)), report.Seconds(wall.Best()), report.Seconds(wall.Median()), when(len(wall) > 1, report.Percent(wall.Spread())),
		report.Number(trial.MBPerSecond(h.input.size, wall.Median()), "%.1f"), report.Seconds(cpu.Median()), when(peak > 0, report.Bytes(peak)),
		report.Bytes(c.output), when(h.level > 0, report.Percent(share).Shown(fmt.Sprintf("%.3f%%", 100*share))),
	}
	peer := h.peer(s.Against)
	if peer == nil {
		return cells
	}
	theirs, _ := peer.times()
	cells = append(cells, report.Number(trial.Ratio(theirs.Median(), wall.Median()), "%.2f×"), report.Text(h.label(peer.tool)))
	if h.level == 0 {
		return cells
	}
	peer = h.peer(s.SizeAgainst, s.Against)
	return append(cells, report.Number(float64(c.output)/float64(peer.output), "%.3f×"), report.Text(h.label(peer.tool)))
}

// charts plots speed against size for each input and number of cores, under
// the first of its conditions.
func (s *session) charts() []report.Chart {
	type subject struct {
		input *input
		cores int
	}
	var charts []report.Chart
	index, condition := map[subject]int{}, map[*input]string{}
	for _, h := range s.heats {
		if h.op != Compress || h.input.glance || !slices.ContainsFunc(h.contestants, (*contestant).timed) {
			continue
		}
		if condition[h.input] = cmp.Or(condition[h.input], h.condition); h.condition != condition[h.input] {
			continue
		}
		i, started := index[subject{h.input, h.cores}]
		if !started {
			i, index[subject{h.input, h.cores}] = len(charts), len(charts)
			charts = append(charts, report.Chart{
				Name:  fmt.Sprintf("peers-%d", i+1),
				Title: fmt.Sprintf("%s, %s, cores: %d", filepath.Base(h.input.name), conditionName(h.condition), h.cores),
				X:     report.Axis{Label: "size (% of the input; less is better)"},
				Y:     report.Axis{Label: "speed (MB/s)", Scale: report.Log},
			})
		}
		for _, c := range h.contestants {
			if wall, _ := c.times(); c.timed() {
				level, _ := c.tool.level(h.level)
				charts[i].Plot(string(c.tool), report.Point{
					X: 100 * float64(c.output) / float64(h.input.size), Y: trial.MBPerSecond(h.input.size, wall.Median()), Label: fmt.Sprint(-level),
				})
			}
		}
	}
	return charts
}
