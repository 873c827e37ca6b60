package peers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
)

// A topTwo is the two fastest tools of a scenario.
type topTwo struct {
	scenario
	first, second *entry
}

func (t *comparison) leaders() (all []topTwo) {
	for _, sc := range t.scenarios {
		timed := slices.DeleteFunc(slices.Clone(sc.entries), func(c *entry) bool { return !c.timed() })
		slices.SortStableFunc(timed, func(a, b *entry) int { return cmp.Compare(a.median(), b.median()) })
		if len(timed) > 1 {
			all = append(all, topTwo{sc, timed[0], timed[1]})
		}
	}
	return all
}

// lead is the speed of the first as a multiple of the second's.
func (f topTwo) lead() float64 { return trial.Ratio(f.second.median(), f.first.median()) }

// tied reports whether the lead is too small to matter, or the runs of the two overlap.
func (f topTwo) tied() bool {
	const least = 1.02
	first, _ := f.first.times()
	second, _ := f.second.times()
	return f.lead() < least || slices.Max(first) >= second.Best()
}

// summary says, for each operation and number of cores, who was fastest and by how much.
func summary(leaders []topTwo) (sentences []string) {
	verbs := map[Op]string{Compress: "Compressing", Decompress: "Decompressing", Cat: "Copying", Tree: "Compressing in place"}
	var cores []int
	for _, f := range leaders {
		cores = append(cores, f.cores)
	}
	slices.Sort(cores)
	cores = slices.Compact(cores)
	for _, op := range []Op{Compress, Decompress, Cat, Tree} {
		for _, n := range cores {
			cases := slices.DeleteFunc(slices.Clone(leaders), func(f topTwo) bool { return f.op != op || f.cores != n })
			if len(cases) > 0 {
				sentences = append(sentences, fmt.Sprintf("%s on %s: %s", verbs[op], counted(n, "core"), summarize(cases)))
			}
		}
	}
	return sentences
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// name also gives the tool's threads, unless it has one for each core.
func (f topTwo) name(c *entry) string {
	if threads := c.tool.threads(f.cores); f.op != Cat && threads != f.cores {
		return fmt.Sprintf("%s (%s)", f.label(c.tool), counted(threads, "thread"))
	}
	return f.label(c.tool)
}

// summarize gives a sentence to each winner, the most frequent first, and one to the ties.
func summarize(cases []topTwo) string {
	var wins [][]topTwo
	var ties []topTwo
	for _, f := range cases {
		if f.tied() {
			ties = append(ties, f)
		} else if i := slices.IndexFunc(wins, func(won []topTwo) bool { return won[0].first.tool == f.first.tool }); i >= 0 {
			wins[i] = append(wins[i], f)
		} else {
			wins = append(wins, []topTwo{f})
		}
	}
	slices.SortStableFunc(wins, func(a, b []topTwo) int { return cmp.Compare(len(b), len(a)) })
	howOften := func(some []topTwo) string {
		if len(cases) == 1 {
			return ""
		}
		text := fmt.Sprintf(" in %d of %d cases", len(some), len(cases))
		if len(some) < len(cases) && len(some) <= mostNamedCases {
			var names []string
			for _, f := range some {
				names = append(names, f.nameAmong(cases))
			}
			text += " (" + strings.Join(names, "; ") + ")"
		}
		return text
	}
	var sentences []string
	for _, won := range wins {
		sentences = append(sentences, fmt.Sprintf("%s was fastest%s, at %s.", won[0].name(won[0].first), howOften(won), describeLeads(won)))
	}
	if len(ties) == 1 {
		sentences = append(sentences, fmt.Sprintf("%s and %s were about equal%s.", ties[0].name(ties[0].first), ties[0].name(ties[0].second), howOften(ties)))
	} else if len(ties) > 1 {
		sentences = append(sentences, fmt.Sprintf("The two fastest tools were about equal%s.", howOften(ties)))
	}
	return strings.Join(sentences, " ")
}

// mostNamedCases keeps a sentence short. The table below it has all cases.
const mostNamedCases = 3

// nameAmong says what sets a case apart from the others.
func (f topTwo) nameAmong(cases []topTwo) string {
	var parts []string
	for _, part := range []func(topTwo) string{
		func(f topTwo) string { return fmt.Sprint("level ", f.level) },
		func(f topTwo) string { return "from " + string(f.from) },
		func(f topTwo) string { return f.input.name },
		func(f topTwo) string { return conditionName(f.condition) },
	} {
		if slices.ContainsFunc(cases, func(other topTwo) bool { return part(other) != part(f) }) {
			parts = append(parts, part(f))
		}
	}
	return strings.Join(parts, ", ")
}

func describeLeads(won []topTwo) string {
	least, most, next := won[0].lead(), won[0].lead(), won[0].name(won[0].second)
	for _, f := range won {
		least, most = min(least, f.lead()), max(most, f.lead())
		if f.second.tool != won[0].second.tool {
			next = "the next tool"
		}
	}
	leads := slices.Compact([]string{report.Multiple(least).String(), report.Multiple(most).String()})
	return strings.Join(leads, " to ") + " the speed of " + next
}

// leaderTable is for people only. Programs have the same figures in the rows.
func leaderTable(leaders []topTwo) report.Table {
	compresses := slices.ContainsFunc(leaders, func(f topTwo) bool { return f.level > 0 })
	table := report.Table{Title: "The fastest tool in each case", Leading: true, Columns: []report.Column{
		{Heading: "Task"}, {Heading: "Input"}, {Heading: "Condition"}, {Heading: "Cores"}, {Heading: "Fastest"}, {Heading: "Second"},
		{Heading: "Speed vs second"}, {Heading: report.HeadingIf(compresses, "Size vs second")},
	}}
	for _, f := range leaders {
		task, lead := string(f.op), report.Multiple(f.lead())
		if f.level > 0 {
			task += fmt.Sprintf(" -%d", f.level)
		} else if f.from != "" {
			task += " from " + string(f.from)
		}
		if f.tied() {
			lead = lead.Shown("about equal")
		}
		table.Add(report.Text(task), report.Text(f.input.name), report.Text(conditionName(f.condition)), report.Count(f.cores),
			report.Text(f.name(f.first)), report.Text(f.name(f.second)), lead,
			report.When(f.level > 0, report.Change(f.share(f.first)/f.share(f.second)-1)))
	}
	return table
}
