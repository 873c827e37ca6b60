package manual

import (
	"fmt"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// zshFrame takes the command's name and the arms of the case statement. It works
// both as a file on $fpath and when it is sourced.
const zshFrame = `#compdef %[1]s
# zsh completion for %[1]s, written by '%[1]s --generate zsh'.
_%[1]s() {
	case "${(j: :)words[2,CURRENT-1]} " in
%[2]s	esac
}
if [[ $funcstack[1] == _%[1]s ]]; then
	_%[1]s "$@"
else
	compdef _%[1]s %[1]s
fi
`

// zshEscapes protects a description within a spec of _arguments.
var zshEscapes = strings.NewReplacer("[", `\[`, "]", `\]`, ":", `\:`, "$", `\$`)

func (p *Page) zsh() string {
	var arms strings.Builder
	for _, at := range p.places() {
		fmt.Fprintf(&arms, "\t%s*)\n", singleQuoted(at.after))
		if n := strings.Count(at.after, " "); n > 0 {
			fmt.Fprintf(&arms, "\t\tshift %d words\n\t\t((CURRENT -= %[1]d))\n", n)
		}
		arms.WriteString("\t\t_arguments -s -S :")
		for _, spec := range zshSpecs(at) {
			arms.WriteString(" \\\n\t\t\t" + singleQuoted(spec))
		}
		arms.WriteString("\n\t\t;;\n")
	}
	return fmt.Sprintf(zshFrame, p.Name, arms.String())
}

func zshSpecs(at place) []string {
	var specs []string
	for _, flag := range at.flags {
		for _, spelling := range flag.Spellings() {
			specs = append(specs, zshFlagSpec(flag, spelling))
		}
	}
	var next []string
	for _, w := range at.next {
		next = append(next, w.text+`\:"`+zshEscapes.Replace(w.summary)+`"`)
	}
	if len(next) > 0 {
		specs = append(specs, "1:command:(("+strings.Join(next, " ")+"))")
	}
	if at.operands {
		specs = append(specs, "*:file:_files")
	}
	return specs
}

// zshFlagSpec starts with a star, since any flag may be given again.
func zshFlagSpec(flag getopt.Flag, spelling string) string {
	description := "[" + zshEscapes.Replace(flag.Description()) + "]"
	value := ":" + flag.ValueName() + ":" + zshAction(flag)
	switch {
	case flag.IsSwitch():
		return "*" + spelling + description
	case flag.NoOptDefVal != "":
		return "*" + spelling + "=-" + description + ":" + value
	case strings.HasPrefix(spelling, "--"):
		return "*" + spelling + "=" + description + value
	}
	return "*" + spelling + "+" + description + value
}

func zshAction(flag getopt.Flag) string {
	switch choices := flag.Annotations[getopt.ChoicesKey]; {
	case flag.ValueName() == FileValue:
		return "_files"
	case flag.ValueName() == DirectoryValue:
		return "_directories"
	case len(choices) > 0:
		return "(" + strings.Join(choices, " ") + ")"
	}
	return " " // only name what is wanted
}
