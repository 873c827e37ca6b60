package manual

import (
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
)

// An Inquiry notes the first flag that asks about a command instead of running
// it. As in GNU's tools, it is answered even if a bad flag follows.
type Inquiry struct {
	Answer func() string // nil if there was none
}

// Ask returns the action of a flag that asks for the given text.
func (q *Inquiry) Ask(answer func() string) func() {
	return func() {
		if q.Answer == nil {
			q.Answer = answer
		}
	}
}

// DefineStandard defines --help and --version, with any letters given.
func (q *Inquiry) DefineStandard(p *Page, helpLetter, versionLetter string) {
	p.Flags.Switch("help", helpLetter, "print this help", q.Ask(func() string { return p.Help(diagnostic.Program(), false) }))
	p.Flags.Switch("version", versionLetter, "print the version", q.Ask(p.Version))
}

// DefineHelpAll defines --help-all, which a command with rare flags needs.
func (q *Inquiry) DefineHelpAll(p *Page) {
	p.Flags.Switch("help-all", "", "describe every option", q.Ask(func() string { return p.Help(diagnostic.Program(), true) }))
}

// DefineGenerate defines --generate.
func (q *Inquiry) DefineGenerate(p *Page) {
	const usage = "print `WHAT`: the man page, or the completions for bash, zsh or fish"
	getopt.Each(p.Flags, "generate", usage, getopt.OneOf("man", "bash", "zsh", "fish"), func(what string) {
		q.Ask(map[string]func() string{
			"man":  func() string { return p.man(thisBuild()) },
			"bash": p.bash,
			"zsh":  p.zsh,
			"fish": p.fish,
		}[what])()
	})
}
