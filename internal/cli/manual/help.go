package manual

import (
	"fmt"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

const (
	screenWidth   = 80
	usageColumn   = 27 // where a flag's description starts
	summaryColumn = 18 // where a subcommand's starts
)

// Help returns the text of --help for the command as it was called. Unless all
// is set, rare flags are only named.
func (p *Page) Help(called string, all bool) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Usage: %s %s\n", called, p.synopsis())
	// The first paragraph has to do; the man page has the others.
	opening, _, _ := strings.Cut(p.Description, "\n\n")
	writeRow(&text, "", 0, opening)

	if len(p.Commands) > 0 {
		text.WriteString("\nCommands:\n")
	}
	for _, command := range p.Commands {
		writeRow(&text, "  "+command.Name, summaryColumn, command.Summary)
	}
	abridged := false
	for _, g := range p.groups() {
		abridged = writeGroup(&text, g, all) || abridged
	}
	writeExamples(&text, p.Examples)
	switch {
	case abridged:
		fmt.Fprintf(&text, "\n'%s --help-all' describes every option.\n", called)
	case len(p.Commands) > 0:
		fmt.Fprintf(&text, "\n'%s COMMAND --help' describes a command.\n", called)
	}
	return text.String()
}

func writeGroup(text *strings.Builder, g group, all bool) (abridged bool) {
	fmt.Fprintf(text, "\n%s:\n", g.heading)
	var named []string
	for _, flag := range g.flags {
		if flag.Annotations[getopt.RareKey] != nil && !all {
			named = append(named, longestSpelling(flag))
		} else {
			writeRow(text, flagSynopsis(flag), usageColumn, flag.Description())
		}
	}
	const label = "  also"
	if len(named) > 0 {
		writeRow(text, label, len(label)+2, strings.Join(named, " "))
	}
	return len(named) > 0
}

func flagSynopsis(flag getopt.Flag) string {
	names := strings.Join(flag.Spellings(), ", ")
	if strings.HasPrefix(names, "--") {
		names = "    " + names // in line with the long names that follow a letter
	}
	return "  " + withValue(names, flag, flag.ValueName())
}

// writeExamples puts each explanation beside its command if all have room there,
// and otherwise above it. Either way the lines can be pasted into a shell.
func writeExamples(text *strings.Builder, examples []Example) {
	if len(examples) == 0 {
		return
	}
	text.WriteString("\nExamples:\n")
	commandWidth, doesWidth := 0, 0
	for _, e := range examples {
		commandWidth, doesWidth = max(commandWidth, len(e.Command)), max(doesWidth, len(e.Does))
	}
	for _, e := range examples {
		if len("  ")+commandWidth+len("  # ")+doesWidth <= screenWidth {
			fmt.Fprintf(text, "  %-*s  # %s\n", commandWidth, e.Command, e.Does)
		} else {
			fmt.Fprintf(text, "  # %s\n  %s\n", e.Does, e.Command)
		}
	}
}

// writeRow writes label, and then body filled between column and the screen's edge.
func writeRow(text *strings.Builder, label string, column int, body string) {
	if label != "" && len(label)+2 > column {
		text.WriteString(label + "\n")
		label = ""
	}
	for _, line := range fill(body, screenWidth-column) {
		fmt.Fprintf(text, "%-*s%s\n", column, label, line)
		label = ""
	}
}

// fill breaks text into lines of at most width bytes, unless a word is longer.
func fill(text string, width int) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
