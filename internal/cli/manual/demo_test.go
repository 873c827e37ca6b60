package manual_test

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/internal/testkit/transcript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"flat":   flat,
		"nested": func() { os.Exit(nested.Run(os.Args[1:])) },
	})
}

// defineFlags has a flag of each kind, with texts that roff and the shells could
// take for their own syntax.
func defineFlags(set *getopt.FlagSet) {
	set.Bool(new(bool), "keep", "k", "don't [ever] remove: keep $HOME's \"files\"")
	set.Switch("11", "", ".start with a dot, and go on for long enough that the line has to be broken", func() {})
	set.Switch("secret", "", "", func() {})
	set.Heading("Values")
	set.String(new(string), "list", "l", "read `FILE`")
	set.String(new(string), "remove-priority-dir", "", "forget `DIR`")
	getopt.Var(set, new("red"), "color", "paint it `NAME`", getopt.OneOf("red", "green"))
	getopt.Var(set, new(string), "stats", "report as `FORM`", getopt.OneOf("text", "json")).NoOptDefVal = "text"
	getopt.Var(set, new(int), "depth", "go `N` deep", getopt.Between(1, 9))
	set.MarkRare("depth")
}

func flat() {
	page := &manual.Page{
		Name: "flat", Summary: "do one thing", Operands: "[FILE]...", Flags: getopt.New(),
		Description: "Do it.\n\nOnly the man page says C:\\this.",
		Examples:    []manual.Example{{Command: "flat -k 'a b'", Does: "keep it"}},
	}
	var inquiry manual.Inquiry
	defineFlags(page.Flags)
	page.Flags.Heading("Options")
	inquiry.DefineStandard(page, "h", "")
	inquiry.DefineHelpAll(page)
	inquiry.DefineGenerate(page)
	page.Flags.MarkRare("help", "version", "help-all", "generate")
	if _, err := page.Flags.Parse(os.Args[1:]); err != nil && inquiry.Answer == nil {
		os.Exit(1)
	}
	fmt.Print(inquiry.Answer())
}

var nested = subcommand.Program{
	Page: manual.Page{Name: "nested", Summary: "do several things", Description: "Choose."},
	Subcommands: []subcommand.Command{
		command("copy", "FROM [TO]", nil),
		command("paper web", "", errors.Join(errors.New("first"), errors.New("second"))),
		command("paper build", "FILE...", subcommand.ExitStatus(7)),
	},
}

func command(name, operands string, result error) subcommand.Command {
	return subcommand.Command{
		Page: manual.Page{
			Name: name, Operands: operands, Summary: "a site's work: " + name, Description: "Work.",
			Examples: []manual.Example{{Command: "nested " + name, Does: "work"}},
		},
		Define: func(set *getopt.FlagSet) subcommand.Action {
			if name == "copy" {
				defineFlags(set)
			}
			return func(operands []string) error {
				fmt.Println(name, operands)
				return result
			}
		},
	}
}

func TestTranscripts(t *testing.T) {
	for _, tool := range []string{"zsh", "fish", "mandoc", "script"} {
		testenv.Tool(t, tool)
	}
	transcript.Suite{Glob: "testdata/*.txtar"}.Run(t)
}
