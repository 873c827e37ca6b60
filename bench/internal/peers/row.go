package peers

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
)

// usualPeers are what ratios refer to, unless the user names another: the
// first of them that is in the heat.
var usualPeers = map[Op][]Tool{
	Compress:   {"pigz", "libdeflate-gzip", "gzip"},
	Tree:       {"pigz", "gzip"},
	Decompress: {"igzip", "pigz", "gzip"},
	Cat:        {"cat"},
}

func (c *contestant) timed() bool { return c.failure == nil && len(c.runs) > 0 }

func (c *contestant) times() (wall, cpu trial.Times) {
	for _, run := range c.runs {
		wall, cpu = append(wall, run.Wall), append(cpu, run.CPU)
	}
	return wall, cpu
}

func (c *contestant) median() time.Duration {
	wall, _ := c.times()
	return wall.Median()
}

// share is the size of a contestant's output, as a fraction of the input.
func (h heat) share(c *contestant) float64 { return float64(c.output) / float64(h.input.size) }

// find returns the first timed contestant whose tool matches, or nil.
func (h heat) find(matches func(Tool) bool) *contestant {
	for _, c := range h.contestants {
		if c.timed() && matches(c.tool) {
			return c
		}
	}
	return nil
}

func (t Tool) is(other Tool) bool { return t == other }

// peer returns the contestant that ratios refer to, or nil.
func (h heat) peer(named ...Tool) *contestant {
	for _, name := range append(named, usualPeers[h.op]...) {
		if c := cmp.Or(h.find(name.is), h.find(name.names)); c != nil {
			return c
		}
	}
	return h.find(func(t Tool) bool { return !t.program().ours })
}

// find returns a tool's timed part in the heat of that condition and those cores, or nil.
func (m meet) find(tool Tool, condition string, cores int) *contestant {
	for _, h := range m {
		if h.condition == condition && h.cores == cores {
			return h.find(tool.is)
		}
	}
	return nil
}

func (m meet) fewestCores() int {
	return slices.MinFunc(m, func(a, b heat) int { return cmp.Compare(a.cores, b.cores) }).cores
}

// label shows a tool's own level, where that is not the heat's.
func (h heat) label(t Tool) string {
	level, _ := t.level(h.level)
	if h.level == ExhaustiveLevel && level != h.level && !slices.Contains(t.flags(), fmt.Sprint(-level)) {
		return fmt.Sprintf("%s -%d", t, level)
	}
	return string(t)
}

// columns returns those of the table that holds h, in the groups in which row fills them.
func (t *contest) columns(h heat) []report.Column {
	m, compresses := t.meetOf(h), h.level > 0
	besideWarm := h.condition != Warm && slices.ContainsFunc(m, func(other heat) bool { return other.condition == Warm })
	besideFewer := slices.ContainsFunc(m, func(other heat) bool { return other.cores != h.cores })
	fewest := "Speed/1 core"
	if m.fewestCores() > 1 {
		fewest = fmt.Sprintf("Speed/%d cores", m.fewestCores())
	}
	return []report.Column{
		{Key: "operation"}, {Key: "file"}, {Key: "bytes"}, {Key: "condition"},
		{Key: "level", Heading: report.HeadingIf(compresses, "Level")},
		{Key: "from", Heading: report.HeadingIf(h.op == Decompress, "From")},
		{Key: "cores", Heading: "Cores"}, {Key: "tool", Heading: "Tool"}, {Key: "error"},

		{Key: "runs"}, {Key: "best_seconds"}, {Key: "seconds", Heading: "Median"}, {Key: "spread", Heading: "Spread"},
		{Key: "mb_per_second", Heading: "MB/s"}, {Key: "cpu_seconds", Heading: "CPU"}, {Key: "peak_memory", Heading: "Memory"},
		{Key: "output_bytes"}, {Key: "output_ratio", Heading: report.HeadingIf(compresses, "Size")},

		{Key: "speed_ratio", Heading: "Speed"}, {Key: "against", Heading: "of"},
		{Key: "size_ratio", Heading: report.HeadingIf(compresses, "Bytes")},
		{Key: "size_against", Heading: report.HeadingIf(compresses, "of")},

		{Key: "cold_time_ratio", Heading: report.HeadingIf(besideWarm, "Time/warm")},
		{Key: "cores_speed_ratio", Heading: report.HeadingIf(besideFewer, fewest)},

		{Key: "requests", Heading: report.HeadingIf(disk.IsNetwork(h.condition), "Requests")},
	}
}

func (t *contest) row(h heat, c *contestant) []report.Cell {
	condition := h.condition
	if disk.IsModel(condition) {
		condition += " model"
	}
	cells := []report.Cell{
		report.Text(string(h.op)), report.Text(h.input.name), report.Bytes(h.input.size), report.Text(condition),
		report.When(h.level > 0, report.Count(h.level)), report.When(h.from != "", report.Text(string(h.from))),
		report.Count(h.cores), report.Text(h.label(c.tool)), report.When(c.failure != nil, report.Text(fmt.Sprint(c.failure))),
	}
	if c.failure != nil {
		cells = append(cells, report.Null(), report.Null(), report.Null().Shown("FAILED"))
		return append(cells, report.Nulls(len(t.columns(h))-len(cells))...)
	}
	requests := report.Null()
	if len(c.requests) > 0 {
		requests = report.Count(trial.Median(c.requests))
	}
	return slices.Concat(cells, h.figures(c), t.besidePeers(h, c), t.besideItself(h, c), []report.Cell{requests})
}

func (h heat) figures(c *contestant) []report.Cell {
	wall, cpu := c.times()
	peak := slices.MaxFunc(c.runs, func(a, b launch.Usage) int { return cmp.Compare(a.PeakMemory, b.PeakMemory) }).PeakMemory
	share := report.Percent(h.share(c)).Shown(fmt.Sprintf("%.3f%%", 100*h.share(c)))
	return []report.Cell{
		report.Count(len(wall)), report.Seconds(wall.Best()), report.Seconds(wall.Median()),
		report.When(len(wall) > 1, report.Percent(wall.Spread())),
		report.Number(trial.MBPerSecond(h.input.size, wall.Median()), "%.1f"), report.Seconds(cpu.Median()),
		report.When(peak > 0, report.Bytes(peak)), report.Bytes(c.output), report.When(h.level > 0, share),
	}
}

func (t *contest) besidePeers(h heat, c *contestant) []report.Cell {
	speed, size := report.Nulls(2), report.Nulls(2)
	if peer := h.peer(t.Against); peer != nil {
		speed = []report.Cell{report.Multiple(trial.Ratio(peer.median(), c.median())), report.Text(h.label(peer.tool))}
	}
	if peer := h.peer(t.SizeAgainst, t.Against); peer != nil && h.level > 0 {
		size = []report.Cell{report.Number(h.share(c)/h.share(peer), "%.3f×"), report.Text(h.label(peer.tool))}
	}
	return append(speed, size...)
}

// besideItself gives a tool's time over its time when warm, and its speed over its speed on the fewest cores.
func (t *contest) besideItself(h heat, c *contestant) []report.Cell {
	m, cold, cores := t.meetOf(h), report.Null(), report.Null()
	if warm := m.find(c.tool, Warm, h.cores); warm != nil && warm != c {
		cold = report.Multiple(trial.Ratio(c.median(), warm.median()))
	}
	if fewest := m.find(c.tool, h.condition, m.fewestCores()); fewest != nil && fewest != c {
		cores = report.Multiple(trial.Ratio(fewest.median(), c.median()))
	}
	return []report.Cell{cold, cores}
}
