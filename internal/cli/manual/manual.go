// Package manual lets a command describe itself. One Page, which holds the very
// flags that the command parses, gives --help, the man page and the shells'
// completions, so none of them can go out of date.
//
// The texts are built by hand rather than with text/template, whose reflection
// would keep the linker from dropping unused code from pgzip and pcat.
package manual

import (
	"slices"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// A Page describes a command or a subcommand.
type Page struct {
	Name        string // a subcommand's may be two words, such as "paper web"
	Summary     string // a phrase in lower case
	Operands    string // such as "[FILE]..."
	Description string // paragraphs, with an empty line between them
	Flags       *getopt.FlagSet
	Commands    []*Page
	Examples    []Example
	Sections    []Section // for the man page alone

	ShortVersion bool // --version prints only its first line
}

// An Example is a command line, and what it does.
type Example struct{ Command, Does string }

// A Section is a titled text, written like Page.Description.
type Section struct{ Title, Text string }

// synopsis is what follows the command's name on the usage line.
func (p *Page) synopsis() string {
	switch {
	case len(p.Commands) > 0:
		return "COMMAND [OPTION]... [OPERAND]..."
	case p.Operands == "":
		return "[OPTION]..."
	}
	return "[OPTION]... " + p.Operands
}

// documentedFlags leaves out the hidden ones.
func (p *Page) documentedFlags() []getopt.Flag {
	return slices.DeleteFunc(p.Flags.All(), func(f getopt.Flag) bool { return f.Hidden })
}

type group struct {
	heading string
	flags   []getopt.Flag
}

// groups sorts the documented flags under their headings, which stand in the
// order of their first use.
func (p *Page) groups() []group {
	var groups []group
	for _, flag := range p.documentedFlags() {
		heading := flag.Annotations[getopt.HeadingKey][0]
		i := slices.IndexFunc(groups, func(g group) bool { return g.heading == heading })
		if i < 0 {
			i, groups = len(groups), append(groups, group{heading: heading})
		}
		groups[i].flags = append(groups[i].flags, flag)
	}
	return groups
}

// withValue appends to a flag's names how its value is given.
func withValue(names string, flag getopt.Flag, valueName string) string {
	switch {
	case flag.IsSwitch():
		return names
	case flag.NoOptDefVal != "":
		return names + "[=" + valueName + "]"
	}
	return names + " " + valueName
}

func longestSpelling(flag getopt.Flag) string {
	spellings := flag.Spellings()
	return spellings[len(spellings)-1]
}

// Sizes is the part of a man page that explains a SIZE.
var Sizes = Section{
	Title: "Sizes",
	Text: `A SIZE of 64K or 64KiB is 65,536 bytes, and 64KB is 64,000. The units are K, M,
G, T, P and E, in any letter case. A fraction, as in 1.5G, is fine.`,
}
