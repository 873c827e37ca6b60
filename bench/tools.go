package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/corpus"
	"github.com/headstart/headstart/internal/size"
)

func init() {
	register(command{name: "data", operands: "KIND SIZE", summary: "Write generated data: source, binary, log, fastq or random", tool: dataTool})
	register(command{name: "mount", operands: "FOLDER MOUNTPOINT", summary: "Show a folder through a model disk, until Ctrl-C", tool: mountTool})
}

func dataTool(flags *pflag.FlagSet) tool {
	seed := flags.Uint64("seed", 1, "another `N` gives other data of the same kind")
	return func(ctx context.Context, operands []string) error {
		if len(operands) != 2 {
			return errors.New("name a kind and a size, as in: pbench data log 64M > sample.log")
		}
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
		_, err = trial.Copy(ctx, os.Stdout, io.LimitReader(corpus.New(kind, *seed), n))
		return err
	}
}

func mountTool(flags *pflag.FlagSet) tool {
	name := "net"
	var overrides disk.Overrides
	flags.Var(one(&name, oneOf("hdd", "net")), "disk", "the `MODEL`: hdd or net")
	modelFlags(flags, &overrides)
	return func(ctx context.Context, operands []string) error {
		if len(operands) != 2 {
			return errors.New("name a folder and a mount point, as in: pbench mount --disk net data slow")
		}
		if contains(operands[0], operands[1]) || contains(operands[1], operands[0]) {
			return errors.New("the folder and the mount point must lie outside each other")
		}
		model, _ := disk.Named(name, overrides)
		unmount, err := disk.Mount(model, operands[0], operands[1])
		if err != nil {
			return err
		}
		fmt.Fprintf(os.Stderr, "pbench: mounted %v; Ctrl-C unmounts it\n", model)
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
