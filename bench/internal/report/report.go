// Package report holds the results of an experiment, and writes them for a
// terminal or as JSON, CSV, SVG or one self-contained HTML page.
package report

import (
	"strconv"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// A Report is all that one experiment found. Any of its text may hold file
// names: each format escapes what would otherwise be more than text.
type Report struct {
	Title       string
	Command     string // filled in by pbench, as is Machine
	Machine     Machine
	Model       string   // the modelled device that gave the results; empty if they are real
	Summary     []string // the answer, in a few sentences; shown first, and leads the conclusions in JSON
	Commands    []string // what the answer says to run
	Caveats     []string // what limits the trust in the results; shown early, and among the notes in JSON
	Notes       []string // what was measured, and how; shown after the results
	Tables      []Table
	Charts      []Chart
	Conclusions []string // what follows from it; shown after the tables
	Advice      string   // the answer in one line; ends the text for a terminal
	Interrupted bool     // the tables hold only what was measured until then
}

// A Table has one cell in each row for each of its columns.
type Table struct {
	// Key names the table's array in JSON. Tables with one key share the array,
	// and must have the same columns. The empty key stands for "rows": the main
	// results, which are also what CSV holds.
	Key     string
	Title   string
	Leading bool // stands before the charts on a page
	Columns []Column
	Rows    [][]Cell
}

// A Column without a Key is for people only, and one without a Heading for
// JSON and CSV only. So is a whole table of such columns.
type Column struct{ Key, Heading string }

// HeadingIf hides a column from people unless it has something to tell them.
func HeadingIf(shown bool, heading string) string {
	if shown {
		return heading
	}
	return ""
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) {
	if len(cells) != len(t.Columns) {
		panic("report: a row of " + strconv.Itoa(len(cells)) + " cells under " + strconv.Itoa(len(t.Columns)) + " columns")
	}
	t.Rows = append(t.Rows, cells)
}

const mainKey = "rows"

func (t *Table) key() string {
	if t.Key == "" {
		return mainKey
	}
	return t.Key
}

// A shownColumn is a column as people see it.
type shownColumn struct {
	Heading string
	Numeric bool
	Cells   []string
}

// shown returns nothing for a table without rows.
func (t *Table) shown() []shownColumn {
	var columns []shownColumn
	for i, column := range t.Columns {
		if column.Heading == "" || len(t.Rows) == 0 {
			continue
		}
		shown := shownColumn{Heading: diagnostic.Escape(column.Heading), Numeric: true}
		for _, row := range t.Rows {
			shown.Cells = append(shown.Cells, diagnostic.Escape(row[i].shown))
			shown.Numeric = shown.Numeric && row[i].kind != text
		}
		columns = append(columns, shown)
	}
	return columns
}

// warnings must not be missed by anyone who reads the figures.
func (r *Report) warnings() []string {
	var lines []string
	if r.Model != "" {
		lines = append(lines, "Results from a model, not a real device: "+r.Model+".")
	}
	if r.Interrupted {
		lines = append(lines, "Interrupted: this is what had been measured.")
	}
	return append(lines, r.Caveats...)
}
