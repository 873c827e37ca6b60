// Package subcommand runs a program whose first words name a command, such as
// "pcache mount" or "pbench paper web".
package subcommand

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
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
	case inquiry.Answer != nil:
		return diagnostic.Answer(inquiry.Answer())
	case len(words) > 0:
		diagnostic.Usage(os.Stderr, p.unknown(words[0]))
	case err != nil:
		diagnostic.Usage(os.Stderr, err)
	default:
		fmt.Fprint(os.Stderr, page.Help(diagnostic.Program(), false))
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

func (p Program) unknown(word string) error {
	var endings []string
	for _, c := range p.Subcommands {
		if ending, ok := strings.CutPrefix(c.Name, word+" "); ok {
			endings = append(endings, ending)
		}
	}
	if endings != nil {
		return fmt.Errorf("'%s' must be followed by one of %s", word, strings.Join(endings, ", "))
	}
	return fmt.Errorf("unknown command '%s'", word)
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
		diagnostic.UsageOf(os.Stderr, called, err)
		return 1
	}
	return report(act(operands))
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
		diagnostic.Print(os.Stderr, line)
	}
	return 1
}
