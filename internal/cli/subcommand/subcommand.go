// Package subcommand runs a program whose first words name a command, such as
// "pcache mount" or "pbench paper web".
package subcommand

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// A Program is a set of commands.
type Program struct {
	manual.Page // without Flags and Commands
	Subcommands []Command
}

// A Command is one of them.
type Command struct {
	// The page's Operands also say how many there may be: one in [brackets] is
	// optional, and "..." allows more. Its Flags are left to Define.
	manual.Page
	// Define adds the command's flags, and returns what runs once they are parsed.
	Define func(*getopt.FlagSet) Action
}

// An Action does a command's work. Its error is printed, and gives status 1.
type Action func(operands []string) error

// An ExitStatus is an error that ends the program without a further message.
type ExitStatus int

func (s ExitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// ErrReported ends a command that has printed its own messages.
const ErrReported = ExitStatus(1)

// Run runs the command that args name, and returns the exit status.
func (p Program) Run(args []string) (status int) {
	sys.AbortOnCrash()
	if len(args) > 0 && args[0] == "help" {
		args = slices.Concat(args[1:], []string{"--help"})
	}
	for _, c := range p.Subcommands {
		if words := strings.Fields(c.Name); len(args) >= len(words) && slices.Equal(args[:len(words)], words) {
			return c.run(args[len(words):])
		}
	}
	var inquiry manual.Inquiry
	page := p.Describe(&inquiry)
	words, err := page.Flags.Parse(args)
	switch {
	case inquiry.Answer != nil && (strings.HasPrefix(args[0], "-") || len(words) == 1 && p.isFamily(words[0])):
		return diagnostic.Answer(inquiry.Answer())
	case len(words) > 0:
		diagnostic.Usage(inherited.Stderr(), p.unknownCommand(words))
	case err != nil:
		diagnostic.Usage(inherited.Stderr(), suggestFlag(err, page.Flags))
	default:
		fmt.Fprint(inherited.Stderr(), page.Help(diagnostic.Program(), false))
	}
	return 1
}

// Describe returns the whole page, whose own flags put their questions to inquiry.
func (p Program) Describe(inquiry *manual.Inquiry) *manual.Page {
	page := p.Page
	page.Flags = getopt.New()
	inquiry.DefineStandard(&page, "h", "V")
	inquiry.DefineGenerate(&page)
	for _, c := range p.Subcommands {
		c.define(new(bool))
		page.Commands = append(page.Commands, &c.Page)
	}
	return &page
}

// isFamily reports whether word is the first of a command's two.
func (p Program) isFamily(word string) bool {
	return slices.ContainsFunc(p.Subcommands, func(c Command) bool { return strings.HasPrefix(c.Name, word+" ") })
}

func (c *Command) define(help *bool) Action {
	c.Flags = getopt.New()
	c.Flags.Bool(help, "help", "h", "") // the overview mentions it
	return c.Define(c.Flags)
}

func (c *Command) run(args []string) (status int) {
	called, help := diagnostic.Program()+" "+c.Name, false
	act := c.define(&help)
	operands, err := c.Flags.Parse(args)
	if help {
		return diagnostic.Answer(c.Help(called, true))
	}
	if err == nil {
		err = c.checkOperands(len(operands))
	}
	if err != nil {
		diagnostic.UsageOf(inherited.Stderr(), called, suggestFlag(err, c.Flags))
		return 1
	}
	for _, name := range slices.Concat(operands, c.filesInFlags()) {
		if err := inherited.Check(name); err != nil {
			return report(diagnostic.About(name, err))
		}
	}
	return report(act(operands))
}

// filesInFlags returns the values that were given for a FILE.
func (c *Command) filesInFlags() (names []string) {
	c.Flags.Visit(func(flag *pflag.Flag) {
		if kind, _ := pflag.UnquoteUsage(flag); kind != manual.FileValue {
			return
		}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			names = append(names, list.GetSlice()...)
		} else {
			names = append(names, flag.Value.String())
		}
	})
	return names
}

func (c *Command) checkOperands(given int) error {
	most := len(strings.Fields(c.Operands))
	least := most - strings.Count(c.Operands, "[")
	switch {
	case given >= least && (given <= most || strings.HasSuffix(c.Operands, "...")):
		return nil
	case most == 0:
		return fmt.Errorf("%s takes no operands", c.Name)
	}
	return fmt.Errorf("%s takes %s", c.Name, c.Operands)
}

func report(err error) (status int) {
	if err == nil {
		return 0
	}
	if status, ok := errors.AsType[ExitStatus](err); ok {
		return int(status)
	}
	for line := range strings.SplitSeq(err.Error(), "\n") { // as errors.Join leaves them
		diagnostic.Print(inherited.Stderr(), line)
	}
	return 1
}
