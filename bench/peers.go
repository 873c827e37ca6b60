package bench

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/peers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

var peersCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "peers",
		Operands: "[FILE|FOLDER]...",
		Summary:  "compare pgzip and pcat with gzip, pigz, cat and others",
		Description: `Time whole processes in turn, on the operands or on generated data, and check
their output. All combinations of the lists are run, so narrow them.`,
		Examples: []manual.Example{{Command: "pbench peers --ops compress my.tar", Does: "compare with gzip and pigz"}},
	},
	Define: reporting(peersExperiment),
}

func definePeersFlags(set *getopt.FlagSet, c *peers.Config) {
	tool := getopt.Func(peers.ParseTool)
	ops := getopt.OneOf(peers.Compress, peers.Decompress, peers.Cat, peers.Tree)
	levels := getopt.OneOf(1, 2, 3, 4, 5, 6, 7, 8, 9, peers.ExhaustiveLevel)
	threads := getopt.Or(getopt.Between(1, runtime.NumCPU()), "all", 0)
	conditions := getopt.OneOf(append([]string{peers.Warm, peers.Cold}, disk.Storages()...)...)
	set.Heading("What to time, separated by commas")
	getopt.List(set, &c.Ops, "ops", "`OPERATIONS`: compress, decompress, cat, or tree for -r", ops)
	getopt.List(set, &c.Tools, "tools", "`TOOLS` with any flags (default: all installed)", tool)
	getopt.List(set, &c.Levels, "levels", "`LEVELS`: 1 to 9, and 11", levels)
	getopt.List(set, &c.From, "from", "whose output to decompress: `TOOLS`", getopt.Func(parseCompressor))
	getopt.List(set, &c.Cores, "threads", "`NUMBERS` of threads and cores", threads)
	getopt.List(set, &c.Conditions, "conditions", "`NAMES`: warm, cold, or cold on "+storageNames, conditions)

	set.Heading("How")
	runsFlag(set, &c.Runs)
	getopt.Var(set, &c.Sink, "output", "`WHERE` to write: file, pipe or null", getopt.OneOf(peers.ToFile, peers.ToPipe, peers.ToNull))
	set.Value("cat-flags", "", "give cat and pcat these `FLAGS`, such as -n", func(text string) error {
		c.CatFlags = strings.Fields(text)
		return nil
	})
	getopt.Var(set, &c.Against, "against", "give ratios to `TOOL` (default: pigz, igzip or cat)", tool)
	getopt.Var(set, &c.SizeAgainst, "size-against", "give the ratio of sizes to `TOOL` instead", tool)

	var kinds []string
	for _, kind := range corpus.Kinds {
		kinds = append(kinds, kind.String())
	}
	kinds = append(kinds, peers.SmallFiles)
	set.Heading("Generated data")
	getopt.List(set, &c.Data, "data", "`KINDS`: "+strings.Join(kinds, ", "), getopt.OneOf(kinds...))
	getopt.Var(set, &c.Size, "size", "of `SIZE` bytes each", positiveSize)
	getopt.Var(set, &c.Count, "files", "small is `N` small files", getopt.Between(1, 10_000))
	seedFlag(set, &c.Seed)
	set.String(&c.Dir, "dir", "", "work in `DIR` (default: a temporary one)")

	set.Heading(storageHeading)
	modelFlags(set, &c.Overrides)
	rcloneFlag(set, &c.RcloneFlags)
}

func peersExperiment(set *getopt.FlagSet) experiment {
	c := peers.Config{
		Ops:        []peers.Op{peers.Compress, peers.Decompress, peers.Cat},
		Levels:     []int{1, 6},
		From:       []peers.Tool{"gzip", "pgzip", "bgzip"},
		Cores:      []int{1, 0},
		Conditions: []string{peers.Warm, peers.Cold, "net"},
		Sink:       peers.ToFile,
		Size:       32 << 20,
		Count:      200,
	}
	definePeersFlags(set, &c)
	return func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error) {
		c.Files = operands
		if err := checkStorageFlags(set, "--conditions", c.Conditions...); err != nil {
			return nil, err
		}
		if len(operands) > 0 && len(c.Data) == 0 && set.Given("size", "files", "seed") {
			return nil, errors.New("--size, --files and --seed are for generated data, and a named file is read whole")
		}
		return peers.Run(ctx, c, meter)
	}
}

func parseCompressor(text string) (peers.Tool, error) {
	tool, err := peers.ParseTool(text)
	if err == nil && !tool.Compresses() {
		err = fmt.Errorf("%s does not compress", tool)
	}
	return tool, err
}
