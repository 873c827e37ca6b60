package manual

import (
	"fmt"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// fishPlace takes the command's name and the arms of a switch. The function that
// it defines tells whether the cursor is at the place with the given number.
const fishPlace = `function __%[1]s_at
    set -l typed (commandline -opc)
    switch "$typed[2..-1] "
%[2]s    end
end
`

func (p *Page) fish() string {
	var arms, rules strings.Builder
	for i, at := range p.places() {
		prefix := "complete -c " + p.Name
		if len(p.Commands) > 0 {
			fmt.Fprintf(&arms, "        case %s\n            test $argv[1] = %d\n", singleQuoted(at.after+"*"), i)
			prefix += fmt.Sprintf(" -n '__%s_at %d'", p.Name, i)
		}
		if !at.operands {
			fmt.Fprintf(&rules, "%s -f\n", prefix)
		}
		for _, w := range at.next {
			fmt.Fprintf(&rules, "%s -a %s -d %s\n", prefix, w.text, singleQuoted(w.summary))
		}
		for _, flag := range at.flags {
			fmt.Fprintf(&rules, "%s%s%s -d %s\n", prefix, fishNames(flag), fishValue(flag), singleQuoted(flag.Description()))
		}
	}
	script := fmt.Sprintf("# fish completion for %[1]s, written by '%[1]s --generate fish'.\n", p.Name)
	if len(p.Commands) > 0 {
		script += fmt.Sprintf(fishPlace, p.Name, arms.String())
	}
	return script + rules.String()
}

func fishNames(flag getopt.Flag) string {
	var names string
	if flag.Shorthand != "" {
		names = " -s " + flag.Shorthand
	}
	switch {
	case flag.HasLongForm():
		return names + " -l " + flag.Name
	case flag.Shorthand == "":
		return " -o " + flag.Name // several characters after one dash
	}
	return names
}

func fishValue(flag getopt.Flag) string {
	choices := " -a " + singleQuoted(strings.Join(flag.Annotations[getopt.ChoicesKey], " "))
	switch {
	case flag.IsSwitch():
		return ""
	case flag.NoOptDefVal != "":
		return " -f" + choices
	case flag.ValueName() == FileValue:
		return " -r -F"
	case flag.ValueName() == DirectoryValue:
		return " -x -a '(__fish_complete_directories)'"
	}
	return " -x" + choices
}
