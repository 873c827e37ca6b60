package manual

import (
	"fmt"
	"strings"

	"github.com/headstart/headstart/internal/cli/getopt"
)

// bashFrame needs no bash-completion package. It takes the command's name and the
// arms of the case statement, each of which sets words, or names, or both. File
// names are left to readline, which knows how to quote them.
const bashFrame = `# bash completion for %[1]s, written by '%[1]s --generate bash'.
_%[1]s() {
	local current=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]}
	local typed="${COMP_WORDS[*]:1:COMP_CWORD-1} " words='' names=''
	# bash splits --flag=value into three words.
	if [[ $current == = ]]; then
		current='' flag+='='
	elif [[ $flag == = ]]; then
		flag=${COMP_WORDS[COMP_CWORD - 2]}=
	fi
	case $typed in
%[2]s	esac
	# shellcheck disable=SC2207 # no word has a space, and bash 3 has no mapfile
	COMPREPLY=($(compgen -W "$words" -- "$current"))
	case $names in
	'') compopt +o default ;;
	directories) compopt +o default -o dirnames ;;
	esac 2>/dev/null
	return 0
}
complete -o default -F _%[1]s %[1]s
`

func (p *Page) bash() string {
	var arms strings.Builder
	for _, at := range p.places() {
		fmt.Fprintf(&arms, "\t%s*)\n\t\tcase $flag in\n", singleQuoted(at.after))
		var spellings, next []string
		for _, flag := range at.flags {
			spellings = append(spellings, flag.Spellings()...)
			if !flag.IsSwitch() {
				fmt.Fprintf(&arms, "\t\t%s) %s ;;\n", bashValuePattern(flag), bashValue(flag))
			}
		}
		for _, w := range at.next {
			next = append(next, w.text)
		}
		otherwise := bashWords(next)
		if at.operands {
			otherwise = "names=files"
		}
		fmt.Fprintf(&arms, "\t\t*) if [[ $current == -* ]]; then %s; else %s; fi ;;\n", bashWords(spellings), otherwise)
		arms.WriteString("\t\tesac\n\t\t;;\n")
	}
	return fmt.Sprintf(bashFrame, p.Name, arms.String())
}

// bashValuePattern matches what stands before the flag's value.
func bashValuePattern(flag getopt.Flag) string {
	patterns := []string{"--" + flag.Name + "="}
	if flag.NoOptDefVal == "" {
		patterns = append(patterns, flag.Spellings()...)
	}
	return strings.Join(patterns, " | ")
}

func bashValue(flag getopt.Flag) string {
	switch flag.ValueName() {
	case FileValue:
		return "names=files"
	case DirectoryValue:
		return "names=directories"
	}
	return bashWords(flag.Annotations[getopt.ChoicesKey])
}

func bashWords(words []string) string { return "words=" + singleQuoted(strings.Join(words, " ")) }
