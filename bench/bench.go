// Package bench is the command pbench: its subcommands and their flags. The
// experiments, disk models and reports lie under internal, so that they are free
// to change.
package bench

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/progress"
	"github.com/headstart/headstart/internal/cli/subcommand"
	"github.com/headstart/headstart/internal/sys"
)

// errInterrupted is the status that a shell gives to death by SIGINT.
const errInterrupted = subcommand.ExitStatus(130)

var program = subcommand.Program{
	Page: manual.Page{
		Name:    "pbench",
		Summary: "tune prefetching, and compare headstart with other tools",
		Description: `Find the prefetch settings that suit your storage, compare pgzip and pcat with
the tools that they replace, or compare cache policies.

pbench needs no root, and only reads the files that it is given. It evicts them
from the page cache, and never drops the rest of that cache. Separate the items
of a list with commas.`,
		Examples: []manual.Example{limitCommand.Examples[0], peersCommand.Examples[0]},
		Sections: []manual.Section{
			manual.Sizes,
			{Title: "Exit status", Text: `0 if all went well, and 1 after bad arguments or a failed run. An interrupt
prints what was measured so far, and gives 130.`},
		},
	},
	Subcommands: []subcommand.Command{
		limitCommand,
		peersCommand,
		soakCommand,
		cacheCommand,
		paperPrefetchCommand,
		paperBuildCommand,
		paperWebCommand,
		paperMetadataCommand,
		dataCommand,
		mountCommand,
		networkCommand,
	},
}

// Main runs pbench with the given arguments, and returns the exit status.
func Main(args []string) (status int) {
	sys.AllowWaiting()
	return program.Run(args)
}

// A tool does a command's work until ctx ends.
type tool func(ctx context.Context, operands []string) error

// An experiment refuses bad arguments before it measures anything. When ctx
// ends, it returns what it has. A report that comes with an error is still written.
type experiment func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error)

// interruptible makes a command of a function that defines a tool's flags.
func interruptible(define func(*getopt.FlagSet) tool) func(*getopt.FlagSet) subcommand.Action {
	return func(set *getopt.FlagSet) subcommand.Action {
		work := define(set)
		return func(operands []string) error {
			ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
			defer stop()
			context.AfterFunc(ctx, stop) // a second signal ends the process at once
			if err := work(ctx, operands); !errors.Is(err, context.Canceled) {
				return err
			}
			return errInterrupted
		}
	}
}

// reporting makes a command of a function that defines an experiment's flags. The
// command also takes the output flags, shows a progress bar and writes the report.
func reporting(define func(*getopt.FlagSet) experiment) func(*getopt.FlagSet) subcommand.Action {
	return interruptible(func(set *getopt.FlagSet) tool {
		measure := define(set)
		out := outputFlags(set)
		return func(ctx context.Context, operands []string) error { return runExperiment(ctx, measure, operands, out) }
	})
}

func runExperiment(ctx context.Context, measure experiment, operands []string, out *output) error {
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
		result.Command, result.Machine = "pbench "+report.CommandLine(os.Args[1:]...), report.ThisMachine()
		result.Interrupted = ctx.Err() != nil
		if writeErr := out.write(result); writeErr != nil {
			return writeErr
		}
	}
	return cmp.Or(err, ctx.Err())
}
