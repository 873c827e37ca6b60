package bench

import (
	"context"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/soak"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

var soakCommand = subcommand.Command{
	Page: manual.Page{
		Name:    "soak",
		Summary: "check that a large amount of data survives pcat and pgzip",
		Description: `Send a stream through pcat | pgzip | pgzip -d, and a tree of small files through
pgzip -r and back, each at a tenth, a third and all of its size. Show how time
and memory grow, and fail if anything comes back changed.`,
		Examples: []manual.Example{{Command: "pbench soak --size 1GB --files 10000", Does: "a tenth of the default size"}},
	},
	Define: reporting(soakExperiment),
}

func soakExperiment(set *getopt.FlagSet) experiment {
	c := soak.Config{Size: 10e9, Files: 100_000}
	set.Heading("Generated data")
	getopt.Var(set, &c.Size, "size", "a stream of `SIZE` bytes; 0 for none", anySize)
	getopt.Var(set, &c.Files, "files", "a tree of `N` files; 0 for none", count)
	seedFlag(set, &c.Seed)
	set.String(&c.Dir, "dir", "", "work in `DIR` (default: a temporary one)")
	return func(ctx context.Context, _ []string, meter *trial.Meter) (*report.Report, error) {
		return soak.Run(ctx, c, meter)
	}
}
