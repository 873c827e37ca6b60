package manual

import (
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// A place is a point on the command line, and what may be typed there.
type place struct {
	after    string // the subcommand's words so far, each followed by a space
	flags    []getopt.Flag
	next     []word // the words that lead on to a subcommand
	operands bool   // file names may follow
}

type word struct{ text, summary string }

// places returns those of a command. Of two that both match a command line, the
// more specific comes first.
func (p *Page) places() []place {
	root := place{flags: p.documentedFlags(), operands: len(p.Commands) == 0}
	var commands, families []place
	for _, command := range p.Commands {
		commands = append(commands, place{after: command.Name + " ", flags: command.documentedFlags(), operands: command.Operands != ""})
		first, second, isFamily := strings.Cut(command.Name, " ")
		if !isFamily {
			root.next = append(root.next, word{first, command.Summary})
			continue
		}
		i := slices.IndexFunc(families, func(f place) bool { return f.after == first+" " })
		if i < 0 {
			i, families = len(families), append(families, place{after: first + " "})
			root.next = append(root.next, word{first, "takes a further word"})
		}
		families[i].next = append(families[i].next, word{second, command.Summary})
	}
	return slices.Concat(commands, families, []place{root})
}

// A flag whose value has one of these names completes to the names of such things.
const (
	FileValue      = "FILE"
	DirectoryValue = "DIR"
)

// singleQuoted quotes text for bash and zsh. fish reads it the same way as long as
// it holds no backslash.
func singleQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
