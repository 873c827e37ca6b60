package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/size"
	"github.com/headstart/headstart/internal/cli/subcommand"
	"github.com/headstart/headstart/internal/sys/inherited"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

var dataCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "data",
		Operands: "KIND SIZE",
		Summary:  "write generated data",
		Description: `Write SIZE bytes to standard output, the same on every machine. KIND is source,
binary, log, fastq or random.`,
		Examples: []manual.Example{{Command: "pbench data log 64M >sample.log", Does: "make a web server's log"}},
	},
	Define: interruptible(dataTool),
}

var mountCommand = subcommand.Command{
	Page: manual.Page{
		Name:        "mount",
		Operands:    "FOLDER MOUNTPOINT",
		Summary:     "show a folder through a model disk",
		Description: "Show FOLDER read-only at MOUNTPOINT as slowly as a model disk would, until interrupted.",
		Examples:    []manual.Example{{Command: "pbench mount --latency 20ms logs slow", Does: "imitate a distant file server"}},
	},
	Define: interruptible(mountTool),
}

func dataTool(set *getopt.FlagSet) tool {
	var seed uint64
	seedFlag(set, &seed)
	return func(ctx context.Context, operands []string) error {
		kind, err := corpus.ParseKind(operands[0])
		if err != nil {
			return err
		}
		n, err := size.Parse(operands[1])
		if err != nil {
			return fmt.Errorf("size %q: %w", operands[1], err)
		}
		if (kind == corpus.Binary || kind == corpus.Random) && term.IsTerminal(int(os.Stdout.Fd())) {
			return fmt.Errorf("%v data is not written to a terminal: redirect it to a file", kind)
		}
		_, err = trial.Copy(ctx, inherited.Stdout(), io.LimitReader(corpus.New(kind, seed), n))
		return err
	}
}

func mountTool(set *getopt.FlagSet) tool {
	name := "net"
	var overrides disk.Overrides
	set.Heading(modelHeading)
	getopt.Var(set, &name, "disk", "the `MODEL`: "+strings.Join(disk.Names(), ", "), getopt.OneOf(disk.Names()...))
	modelFlags(set, &overrides)
	return func(ctx context.Context, operands []string) error {
		if contains(operands[0], operands[1]) || contains(operands[1], operands[0]) {
			return errors.New("the folder and the mount point must lie outside each other")
		}
		if err := checkStorageFlags(set, "--disk", name); err != nil {
			return err
		}
		model, _ := disk.Named(name, overrides)
		unmount, err := disk.Mount(model, operands[0], operands[1])
		if err != nil {
			return err
		}
		fmt.Fprintf(inherited.Stderr(), "pbench: mounted %v; Ctrl-C unmounts it\n", model)
		<-ctx.Done()
		return unmount()
	}
}

// contains reports whether inner is the folder outer, or lies below it.
func contains(outer, inner string) bool {
	resolve := func(name string) string {
		name, _ = filepath.Abs(name)
		if resolved, err := filepath.EvalSymlinks(name); err == nil {
			name = resolved
		}
		return strings.TrimSuffix(name, string(filepath.Separator)) + string(filepath.Separator)
	}
	return strings.HasPrefix(resolve(inner), resolve(outer))
}
