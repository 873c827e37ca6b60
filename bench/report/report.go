// Package report holds the results of an experiment, and writes them for a
// terminal or as JSON, CSV, SVG or one self-contained HTML page.
//
// It serves pbench, and is not a stable interface.
package report

import (
	"strconv"
	"strings"
	"unicode"
)

// A Report is all that one experiment found. Any of its text may hold file
// names: each format escapes what would otherwise be more than text.
type Report struct {
	Title       string
	Command     string // filled in by pbench, as is Machine
	Machine     Machine
	Model       string   // the modelled device behind the results; empty if they are real
	Notes       []string // what was measured, and how; shown before the tables
	Tables      []Table
	Charts      []Chart
	Conclusions []string // what follows from it; shown after the tables
	Advice      string   // one line to act on; shown last
	Interrupted bool     // the tables hold only what was measured until then
}

// A Table has one cell in each row for each of its columns.
type Table struct {
	// Key names the table's array in JSON. Tables with one key share the array,
	// and must have the same columns. The empty key stands for "rows": the main
	// results, which are also what CSV holds.
	Key     string
	Title   string
	Columns []Column
	Rows    [][]Cell
}

// A Column without a Key is for people only, and one without a Heading for
// JSON and CSV only.
type Column struct{ Key, Heading string }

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

func (t *Table) shown() []shownColumn {
	var columns []shownColumn
	for i, column := range t.Columns {
		if column.Heading == "" {
			continue
		}
		shown := shownColumn{Heading: Printable(column.Heading), Numeric: true}
		for _, row := range t.Rows {
			shown.Cells = append(shown.Cells, Printable(row[i].shown))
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
	return lines
}

// Printable spells out control codes, which a terminal would obey and XML forbids.
func Printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
