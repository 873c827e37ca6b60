package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// proseWidth is where notes wrap. Tables are as wide as they need to be.
const proseWidth = 100

// WriteText writes the report, but for its charts, for a terminal.
func (r *Report) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "%s\n%s\n", diagnostic.Escape(r.Title), r.Machine)
	writeProse(out, r.Summary)
	if len(r.Commands) > 0 {
		fmt.Fprintln(out)
	}
	for _, command := range r.Commands {
		fmt.Fprintf(out, "    %s\n", diagnostic.Escape(command))
	}
	writeProse(out, r.warnings())
	for _, table := range r.Tables {
		if len(table.shown()) > 0 {
			table.writeText(out)
		}
	}
	writeProse(out, r.Conclusions)
	if len(r.Notes) > 0 {
		fmt.Fprint(out, "\nHow it was measured")
		writeProse(out, r.Notes)
	}
	if r.Advice != "" {
		fmt.Fprintf(out, "\nAdvice: %s\n", diagnostic.Escape(r.Advice)) // on one line, for pasting
	}
	return out.Flush()
}

func writeProse(w io.Writer, paragraphs []string) {
	if len(paragraphs) > 0 {
		fmt.Fprintln(w)
	}
	for _, paragraph := range paragraphs {
		line := "-"
		for word := range strings.SplitSeq(diagnostic.Escape(paragraph), " ") {
			if len(line) > 1 && width(line)+1+width(word) > proseWidth {
				fmt.Fprintln(w, line)
				line = " "
			}
			line += " " + word
		}
		fmt.Fprintln(w, line)
	}
}

func (t *Table) writeText(w io.Writer) {
	fmt.Fprintln(w)
	if t.Title != "" {
		fmt.Fprintln(w, diagnostic.Escape(t.Title))
	}
	lines := make([]string, 1+len(t.Rows))
	for _, column := range t.shown() {
		cells := append([]string{column.Heading}, column.Cells...)
		widest := 0
		for _, cell := range cells {
			widest = max(widest, width(cell))
		}
		if !column.Numeric {
			widest = -widest
		}
		for i, cell := range cells {
			lines[i] += fmt.Sprintf("  %*s", widest, cell)
		}
	}
	for _, line := range lines {
		fmt.Fprintln(w, strings.TrimRight(line, " "))
	}
}

func width(s string) int { return utf8.RuneCountInString(s) }
