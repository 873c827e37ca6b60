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
// first of them that is in the scenario.
var usualPeers = map[Op][]Tool{
	Compress:   {"pigz", "libdeflate-gzip", "gzip"},
	Tree:       {"pigz", "gzip"},
	Decompress: {"igzip", "pigz", "gzip"},
	Cat:        {"cat"},
}

func (c *entry) timed() bool { return c.failure == nil && len(c.runs) > 0 }

func (c *entry) times() (wall, cpu trial.Times) {
	for _, run := range c.runs {
		wall, cpu = append(wall, run.Wall), append(cpu, run.CPU)
	}
	return wall, cpu
}

func (c *entry) median() time.Duration {
	wall, _ := c.times()
	return wall.Median()
}

// share is the size of an entry's output, as a fraction of the input.
func (sc scenario) share(c *entry) float64 { return float64(c.output) / float64(sc.input.size) }

// find returns the first timed entry whose tool matches, or nil.
func (sc scenario) find(matches func(Tool) bool) *entry {
	for _, c := range sc.entries {
		if c.timed() && matches(c.tool) {
			return c
		}
	}
	return nil
}

func (t Tool) is(other Tool) bool { return t == other }

// peer returns the entry that ratios refer to, or nil.
func (sc scenario) peer(named ...Tool) *entry {
	for _, name := range append(named, usualPeers[sc.op]...) {
		if c := cmp.Or(sc.find(name.is), sc.find(name.names)); c != nil {
			return c
		}
	}
	return sc.find(func(t Tool) bool { return !t.program().ours })
}

// find returns a tool's timed part in the scenario of that condition and those cores, or nil.
func (g group) find(tool Tool, condition string, cores int) *entry {
	for _, sc := range g {
		if sc.condition == condition && sc.cores == cores {
			return sc.find(tool.is)
		}
	}
	return nil
}

func (g group) fewestCores() int {
	return slices.MinFunc(g, func(a, b scenario) int { return cmp.Compare(a.cores, b.cores) }).cores
}

// label shows a tool's own level, where that is not the scenario's.
func (sc scenario) label(t Tool) string {
	level, _ := t.level(sc.level)
	if sc.level == ExhaustiveLevel && level != sc.level && !slices.Contains(t.flags(), fmt.Sprint(-level)) {
		return fmt.Sprintf("%s -%d", t, level)
	}
	return string(t)
}

// columns returns those of the table that holds sc, in the groups in which row fills them.
func (t *comparison) columns(sc scenario) []report.Column {
	g, compresses := t.groupOf(sc), sc.level > 0
	besideWarm := sc.condition != Warm && slices.ContainsFunc(g, func(other scenario) bool { return other.condition == Warm })
	besideFewer := slices.ContainsFunc(g, func(other scenario) bool { return other.cores != sc.cores })
	fewest := "Speed vs 1 core"
	if g.fewestCores() > 1 {
		fewest = fmt.Sprintf("Speed vs %d cores", g.fewestCores())
	}
	return []report.Column{
		{Key: "operation"}, {Key: "file"}, {Key: "bytes"}, {Key: "condition"},
		{Key: "level", Heading: report.HeadingIf(compresses, "Level")},
		{Key: "from", Heading: report.HeadingIf(sc.op == Decompress, "Compressed by")},
		{Key: "cores", Heading: "Cores"}, {Key: "tool", Heading: "Tool"},
		{Heading: report.HeadingIf(sc.op != Cat, "Threads")}, {Key: "error"},

		{Key: "runs"}, {Key: "best_seconds"}, {Key: "seconds", Heading: "Time"}, {Key: "spread", Heading: "Variation"},
		{Key: "mb_per_second", Heading: "MB/s"}, {Key: "cpu_seconds", Heading: "CPU time"}, {Key: "peak_memory", Heading: "Memory"},
		{Key: "output_bytes"}, {Key: "output_ratio", Heading: report.HeadingIf(compresses, "Output")},

		{Key: "speed_ratio", Heading: "Relative speed"}, {Key: "against"},
		{Key: "size_ratio", Heading: report.HeadingIf(compresses, "Relative size")}, {Key: "size_against"},

		{Key: "cold_time_ratio", Heading: report.HeadingIf(besideWarm, "Time vs warm")},
		{Key: "cores_speed_ratio", Heading: report.HeadingIf(besideFewer, fewest)},

		{Key: "requests", Heading: report.HeadingIf(disk.IsNetwork(sc.condition), "Requests")}, {Key: "threads"},
	}
}

func (t *comparison) row(sc scenario, c *entry) []report.Cell {
	condition := sc.condition
	if disk.IsModel(condition) {
		condition += " model"
	}
	threads := report.When(sc.op != Cat, report.Count(c.tool.threads(sc.cores)))
	cells := []report.Cell{
		report.Text(string(sc.op)), report.Text(sc.input.name), report.Bytes(sc.input.size), report.Text(condition),
		report.When(sc.level > 0, report.Count(sc.level)), report.When(sc.from != "", report.Text(string(sc.from))),
		report.Count(sc.cores), report.Text(sc.label(c.tool)), threads, report.When(c.failure != nil, report.Text(fmt.Sprint(c.failure))),
	}
	if c.failure != nil {
		cells = append(cells, report.Null(), report.Null(), report.Null().Shown("FAILED"))
		return append(cells, report.Nulls(len(t.columns(sc))-len(cells))...)
	}
	requests := report.Null()
	if len(c.requests) > 0 {
		requests = report.Count(trial.Median(c.requests))
	}
	return slices.Concat(cells, sc.figures(c), t.besidePeers(sc, c), t.besideItself(sc, c), []report.Cell{requests, threads})
}

func (sc scenario) figures(c *entry) []report.Cell {
	wall, cpu := c.times()
	peak := slices.MaxFunc(c.runs, func(a, b launch.Usage) int { return cmp.Compare(a.PeakMemory, b.PeakMemory) }).PeakMemory
	share := report.Percent(sc.share(c)).Shown(fmt.Sprintf("%.3f%%", 100*sc.share(c)))
	return []report.Cell{
		report.Count(len(wall)), report.Seconds(wall.Best()), report.Seconds(wall.Median()),
		report.When(len(wall) > 1, report.Percent(wall.Spread())),
		report.Number(trial.MBPerSecond(sc.input.size, wall.Median()), "%.1f"), report.Seconds(cpu.Median()),
		report.When(peak > 0, report.Bytes(peak)), report.Bytes(c.output), report.When(sc.level > 0, share),
	}
}

func (t *comparison) besidePeers(sc scenario, c *entry) []report.Cell {
	relativeTo := func(peer *entry, ratio report.Cell) []report.Cell {
		return []report.Cell{ratio.Shown(ratio.String() + " " + sc.label(peer.tool)), report.Text(sc.label(peer.tool))}
	}
	speed, size := report.Nulls(2), report.Nulls(2)
	if peer := sc.peer(t.Against); peer != nil {
		speed = relativeTo(peer, report.Multiple(trial.Ratio(peer.median(), c.median())))
	}
	if peer := sc.peer(t.SizeAgainst, t.Against); peer != nil && sc.level > 0 {
		size = relativeTo(peer, report.Number(sc.share(c)/sc.share(peer), "%.3f×"))
	}
	return append(speed, size...)
}

// besideItself gives a tool's time over its time when warm, and its speed over its speed on the fewest cores.
func (t *comparison) besideItself(sc scenario, c *entry) []report.Cell {
	g, cold, cores := t.groupOf(sc), report.Null(), report.Null()
	if warm := g.find(c.tool, Warm, sc.cores); warm != nil && warm != c {
		cold = report.Multiple(trial.Ratio(c.median(), warm.median()))
	}
	if fewest := g.find(c.tool, sc.condition, g.fewestCores()); fewest != nil && fewest != c {
		cores = report.Multiple(trial.Ratio(fewest.median(), c.median()))
	}
	return []report.Cell{cold, cores}
}
