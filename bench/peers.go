package bench

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/peers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/corpus"
)

func init() {
	register(command{name: "peers", operands: "[FILE|FOLDER...]", summary: "Time pgzip and pcat beside gzip, pigz, cat and the like", experiment: peersExperiment})
}

func peersExperiment(flags *pflag.FlagSet) experiment {
	c := peers.Config{
		Ops: []peers.Op{peers.Compress, peers.Decompress, peers.Cat}, Levels: []int{1, 6}, From: []peers.Tool{"gzip", "pgzip", "bgzip"},
		Cores: []int{1, 0}, Conditions: []string{peers.Warm, peers.Cold, "net"}, Sink: peers.ToFile, Size: 32 << 20, Count: 200,
	}
	kinds := []string{peers.SmallFiles}
	for _, kind := range corpus.Kinds {
		kinds = append(kinds, kind.String())
	}
	flags.Var(list(&c.Ops, oneOf(peers.Compress, peers.Decompress, peers.Cat, peers.Tree)), "ops", "the `OPERATIONS`, between commas: compress, decompress, cat (into a pipe), tree (-r on a copy of a folder)")
	flags.Var(list(&c.Tools, peers.ParseTool), "tools", "the `TOOLS`, each with any flags, as in 'pgzip,pgzip --rsyncable,igzip -1' (default all that are installed)")
	flags.Var(list(&c.Levels, oneOf(1, 2, 3, 4, 5, 6, 7, 8, 9, peers.ExhaustiveLevel)), "levels", "the `LEVELS`: 1 to 9, and 11, which is -12 for libdeflate-gzip")
	flags.Var(list(&c.From, compressor), "from", "decompress the output of these `TOOLS`")
	flags.Var(list(&c.Cores, zeroFor("all", between(1, runtime.NumCPU()))), "threads", "the `NUMBERS` of threads, and of cores that a tool is held to")
	flags.Lookup("threads").DefValue = "1,all"
	flags.Var(list(&c.Conditions, oneOf(peers.Warm, peers.Cold, "hdd", "net")), "conditions", "the `CONDITIONS`: warm, cold, and cold on the model hdd or net")
	modelFlags(flags, &c.Overrides)
	flags.Var(list(&c.Data, oneOf(kinds...)), "data", "generate these `KINDS`: "+strings.Join(kinds[1:], ", ")+", and small for many small files (default source, and small on models)")
	flags.Var(one(&c.Size, positiveSize), "size", "generate files of `SIZE` bytes")
	flags.Lookup("size").DefValue = "32M"
	flags.Var(one(&c.Count, between(1, 10_000)), "files", "generate `N` small files")
	flags.Uint64Var(&c.Seed, "seed", 1, "another `N` generates other data")
	flags.StringVar(&c.Dir, "dir", "", "put generated data and outputs in `DIR` (default the temporary directory)")
	runsFlag(flags, &c.Runs)
	flags.Var(one(&c.Sink, oneOf(peers.ToFile, peers.ToPipe, peers.ToNull)), "output", "`WHERE` compress and decompress write: file, pipe or null")
	catFlags := flags.String("cat-flags", "", "give cat and pcat these `FLAGS`, such as -n")
	flags.Var(one(&c.Against, peers.ParseTool), "against", "show speed and size as multiples of this `TOOL`'s (default pigz, igzip for decompress, cat)")
	flags.Var(one(&c.SizeAgainst, peers.ParseTool), "size-against", "show size as a multiple of this `TOOL`'s instead")

	return func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error) {
		c.Files, c.CatFlags = operands, strings.Fields(*catFlags)
		switch {
		case c.Overrides != disk.Overrides{} && !slices.Contains(c.Conditions, "hdd") && !slices.Contains(c.Conditions, "net"):
			return nil, errors.New("--rate, --latency, --seek and --requests change a model: add hdd or net to --conditions")
		case len(operands) > 0 && len(c.Data) == 0 && slices.ContainsFunc([]string{"size", "files", "seed"}, flags.Changed):
			return nil, errors.New("--size, --files and --seed are for generated data, and a named file is read whole")
		}
		return peers.Run(ctx, c, meter)
	}
}

func compressor(text string) (peers.Tool, error) {
	tool, err := peers.ParseTool(text)
	if err == nil && !tool.Compresses() {
		err = fmt.Errorf("%s does not compress", tool)
	}
	return tool, err
}
