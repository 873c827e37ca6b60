// Pcache mounts the directory-priority cache, advises on its settings, and
// controls the kernel's page cache. See docs/pcache.md.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/cmdline"
	"github.com/headstart/headstart/internal/message"
	"github.com/headstart/headstart/internal/procs"
)

type command struct {
	name string
	// operands names them; the last may end in "..." to take one or more.
	operands string
	summary  string
	// define adds the command's flags, and returns what runs once they are parsed.
	define func(*cmdline.FlagSet) func(operands []string) error
}

var commands = []command{
	{"mount", "SOURCE MOUNTPOINT", "Show SOURCE read-only through the cache, until interrupted", defineMount},
	{"control", "MOUNTPOINT", "Change a running mount's priorities and print its statistics", defineControl},
	{"suggest", "TRACE", "Rank the directories worth protecting, from a trace or access log", defineSuggest},
	{"stat", "PATH...", "Tell how much of files and trees is in the page cache", defineStat},
	{"warm", "PATH...", "Read files and trees into the page cache", defineWarm},
	{"evict", "PATH...", "Drop files and trees from the page cache", defineEvict},
}

// errReported ends a command that has printed its own messages.
var errReported = errors.New("already reported")

func main() {
	procs.AllowWaiting()
	os.Exit(run(os.Args[1:]))
}

func run(args []string) (status int) {
	if len(args) == 0 {
		fmt.Fprint(os.Stderr, overview())
		return 1
	}
	name, args := args[0], args[1:]
	switch {
	case name == "help" && len(args) == 1:
		name, args = args[0], []string{"--help"}
	case name == "help" || name == "--help" || name == "-h":
		return message.Answer(overview())
	case name == "--version":
		return message.Answer(cmdline.Version("pcache") + "\n")
	}
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if i < 0 {
		message.Usage(os.Stderr, fmt.Errorf("unknown command '%s'", name))
		return 1
	}
	return commands[i].run(args)
}

func overview() string {
	text := fmt.Sprintf("Usage: %s COMMAND [OPTION]... OPERAND...\n\n", message.Program())
	for _, c := range commands {
		text += fmt.Sprintf("  %-9s%s\n", c.name, c.summary)
	}
	return text + fmt.Sprintf("\n'%s COMMAND --help' lists a command's options.\n", message.Program())
}

func (c command) run(args []string) (status int) {
	set := cmdline.New()
	help := new(bool)
	set.Bool(help, "help", "h", "print this text")
	do := c.define(set)
	operands, err := set.Parse(args)
	if *help {
		return message.Answer(fmt.Sprintf("Usage: %s %s [OPTION]... %s\n%s.\n%s", message.Program(), c.name, c.operands, c.summary, set.Help()))
	}
	want := len(strings.Fields(c.operands))
	if err == nil && (len(operands) < want || len(operands) > want && !strings.HasSuffix(c.operands, "...")) {
		err = fmt.Errorf("%s takes %s", c.name, c.operands)
	}
	if err != nil {
		message.Print(os.Stderr, err.Error())
		fmt.Fprintf(os.Stderr, "Try '%s %s --help' for more information.\n", message.Program(), c.name)
		return 1
	}
	if err = do(operands); err == nil {
		return 0
	}
	if !errors.Is(err, errReported) {
		message.Print(os.Stderr, err.Error())
	}
	return 1
}

// addJSON defines --json, and returns a function that prints a result accordingly.
func addJSON(set *cmdline.FlagSet) func(fmt.Stringer) error {
	asJSON := new(bool)
	set.Bool(asJSON, "json", "", "print the result as JSON")
	return func(result fmt.Stringer) error {
		text := result.String()
		if *asJSON {
			encoded, err := json.MarshalIndent(result, "", "  ")
			if err != nil {
				return err
			}
			text = string(encoded) + "\n"
		}
		if message.Answer(text) != 0 {
			return errReported
		}
		return nil
	}
}
