// Package bench is the command pbench: its subcommands and their flags. The
// experiments, disk models and reports lie under internal, so that they are free
// to change.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/message"
	"github.com/headstart/headstart/internal/procs"
	"github.com/headstart/headstart/internal/progress"
)

const (
	statusFailed      = 1
	statusInterrupted = 130
)

// A command is an experiment, which takes the output flags, or else a tool.
// Either function defines the command's own flags, and returns what runs once
// they are parsed.
type command struct {
	name       string // one word or two, such as "limit" or "paper build"
	operands   string // for the usage line, such as "[FILE]"; empty if none are allowed
	summary    string
	experiment func(*pflag.FlagSet) experiment
	tool       func(*pflag.FlagSet) tool
}

// An experiment refuses bad arguments before it measures anything. When ctx
// ends, it returns what it has. A report that comes with an error is still written.
type experiment func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error)

type tool func(ctx context.Context, operands []string) error

var commands []command

// register is for the init function of the file that defines a command.
func register(c command) {
	commands = append(commands, c)
	slices.SortFunc(commands, func(a, b command) int { return cmp.Compare(a.name, b.name) })
}

// Main runs pbench with the given arguments, and returns the exit status.
func Main(args []string) (status int) {
	procs.AllowWaiting()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	err := run(ctx, args)
	if err != nil && !errors.Is(err, context.Canceled) {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			fmt.Fprintln(os.Stderr, "pbench:", message.Escape(line))
		}
		return statusFailed
	}
	if err != nil {
		return statusInterrupted
	}
	return 0
}

func run(ctx context.Context, args []string) error {
	for _, c := range commands {
		if words := strings.Fields(c.name); len(args) >= len(words) && slices.Equal(args[:len(words)], words) {
			return c.run(ctx, args[len(words):])
		}
	}
	if slices.ContainsFunc(args, func(arg string) bool { return arg == "help" || arg == "--help" || arg == "-h" }) {
		listCommands(os.Stdout)
		return nil
	}
	listCommands(os.Stderr)
	if len(args) == 0 {
		return errors.New("name a command")
	}
	return fmt.Errorf("%q does not start with a command", strings.Join(args, " "))
}

func listCommands(w io.Writer) {
	fmt.Fprint(w, "Usage: pbench COMMAND [FLAG...] [OPERAND...]\n\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-15s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\n'pbench COMMAND --help' lists a command's flags.\n")
}

func (c command) run(ctx context.Context, args []string) error {
	flags := pflag.NewFlagSet("pbench "+c.name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		return pflag.NormalizedName(strings.ReplaceAll(name, "_", "-"))
	})
	var start tool
	if c.tool != nil {
		start = c.tool(flags)
	} else {
		start = reporting(c.experiment(flags), outputFlags(flags))
	}
	switch err := flags.Parse(args); {
	case errors.Is(err, pflag.ErrHelp):
		fmt.Printf("Usage: %s [FLAG...] %s\n\n%s.\n\n%s", flags.Name(), c.operands, c.summary, flags.FlagUsagesWrapped(120))
		return nil
	case err != nil:
		return fmt.Errorf("%w\nsee '%s --help'", err, flags.Name())
	case c.operands == "" && flags.NArg() > 0:
		return fmt.Errorf("%s takes no operands, but was given %q", c.name, flags.Arg(0))
	}
	return start(ctx, flags.Args())
}

// reporting runs an experiment under a progress bar, and writes its report.
func reporting(measure experiment, out *output) tool {
	return func(ctx context.Context, operands []string) error {
		if err := out.check(operands); err != nil {
			return err
		}
		var meter trial.Meter
		stopBar := func() {}
		if out.progress != "never" {
			stopBar = progress.Start(os.Stderr, out.progress == "always", meter.Sample).Stop
		}
		result, err := measure(ctx, operands, &meter)
		stopBar()
		if result != nil {
			result.Command, result.Machine = commandLine(os.Args[1:]), report.ThisMachine()
			result.Interrupted = ctx.Err() != nil
			if writeErr := out.write(result); writeErr != nil {
				return writeErr
			}
		}
		return cmp.Or(err, ctx.Err())
	}
}
