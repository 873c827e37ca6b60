package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/papers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/sweep"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/prefetch"
)

var limitCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "limit",
		Operands: "[FILE]",
		Summary:  "find the prefetch settings that suit the storage of a file",
		Description: `Time cold reads of FILE, or of generated data, under each prefetch setting, and
say which pgzip and pcat commands to use.`,
		Examples: []manual.Example{
			{Command: "pbench limit /mnt/nfs/big.log", Does: "tune for this storage"},
			{Command: "pbench limit --disk net --html r.html", Does: "try a model of network storage"},
		},
	},
	Define: reporting(limitExperiment),
}

var paperPrefetchCommand = subcommand.Command{
	Page: manual.Page{
		Name:    "paper prefetch",
		Summary: "repeat the prefetching experiment of Fukayama et al.",
		Description: "Time one prefetching thread on a model disk, scaled down, and compare the gains with those of the paper:\n\n" +
			papers.Prefetching + ".",
		Examples: []manual.Example{{Command: "pbench paper prefetch --scale 256 --runs 2", Does: "take a quick look"}},
	},
	Define: reporting(paperPrefetchExperiment),
}

func dataFlag(set *getopt.FlagSet, kind *corpus.Kind) {
	getopt.Var(set, kind, "data", "generate this `KIND`: source (default), binary, log, fastq or random", dataKind)
}

// maxStreams is the most that [prefetch.Options] allows.
const maxStreams = 16

func defineLimitFlags(set *getopt.FlagSet, c *sweep.LimitConfig) {
	set.Heading("Settings to try, separated by commas (auto is always tried)")
	modes := getopt.OneOf(prefetch.ModeAuto, prefetch.ModeRead, prefetch.ModeAdvise, prefetch.ModeBuffer)
	getopt.List(set, &c.Limits, "limits", "limits of these `SIZES`; 0 is off", anySize)
	getopt.List(set, &c.SSDistances, "ss-distances", "steps of these `SIZES`", getopt.OrAuto(positiveSize))
	set.Alias("ss_distances", "ss-distances")
	getopt.List(set, &c.Depths, "depths", "these `NUMBERS` of reads in flight", getopt.OrAuto(getopt.Between(1, sys.MaxReadsInFlight)))
	getopt.List(set, &c.Modes, "modes", "these `MODES`: auto, read, advise, buffer", modes)
	getopt.List(set, &c.StreamsAlone, "streams", "these `NUMBERS` of streams", getopt.OrAuto(getopt.Between(1, maxStreams)))

	set.Heading("Work")
	consumers := getopt.OneOf(sweep.Gzip, sweep.ParallelGzip, sweep.PlainRead)
	getopt.Var(set, &c.Work.Consumer, "work", "`WORK`: gzip (1 core), pgzip or read", consumers)
	getopt.Var(set, &c.Work.Level, "level", "compress at level `N`", getopt.Between(1, 9))
	runsFlag(set, &c.Runs)
	getopt.Var(set, &c.Size, "size", "read `SIZE` in each run (default: what fits --time)", positiveSize)
	getopt.Var(set, &c.Budget, "time", "end within `TIME`; with --size, only if given", duration)
	dataFlag(set, &c.Data)
	set.String(&c.Dir, "dir", "", "generate it in `DIR` (default: a temporary one)")

	set.Heading(storageHeading)
	disks := getopt.OneOf(append([]string{sweep.RealDisk, sweep.PaperDisk}, disk.Storages()...)...)
	getopt.Var(set, &c.Disk, "disk", "the `DISK`: real, paper, "+storageNames, disks)
	modelFlags(set, &c.Overrides)
	getopt.Var(set, &c.Memory, "memory", "a model's page cache holds `SIZE` (default: everything)", positiveSize)
	rcloneFlag(set, &c.RcloneFlags)
}

func limitExperiment(set *getopt.FlagSet) experiment {
	c := sweep.LimitConfig{
		Limits:       append([]int64{0}, sweep.PublishedLimits()...),
		SSDistances:  []int64{0},
		Depths:       []int{0},
		Modes:        []prefetch.Mode{prefetch.ModeAuto},
		Streams:      []int{0},
		StreamsAlone: []int{2, 4, 8},
		Work:         sweep.PublishedWork,
		Budget:       2 * time.Minute,
		Disk:         sweep.RealDisk,
	}
	defineLimitFlags(set, &c)
	return func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error) {
		if err := checkStorageFlags(set, "--disk", c.Disk); err != nil {
			return nil, err
		}
		switch {
		case c.Memory > 0 && (c.Disk == sweep.RealDisk || disk.IsNetwork(c.Disk)):
			return nil, errors.New("--memory changes a model: choose one with --disk")
		case len(operands) == 1 && set.Given("data", "dir"):
			return nil, errors.New("--data and --dir are for generated data: leave them out, or leave out the file")
		case len(operands) == 1 && operands[0] == "":
			return nil, errors.New("the file's name is empty")
		case len(operands) == 1:
			c.File = operands[0]
			if info, err := os.Stat(c.File); err == nil && info.IsDir() {
				return nil, fmt.Errorf("%s is a directory: name a file in it, or use --dir to have one made there", c.File)
			}
		}
		if set.Given("limits") && set.Given("streams") {
			c.Streams = c.StreamsAlone
		} else if set.Given("limits") {
			c.StreamsAlone = nil
		}
		if c.Size > 0 && !set.Given("time") {
			c.Budget = 0
		}
		return sweep.Limit(ctx, c, meter)
	}
}

func paperPrefetchExperiment(set *getopt.FlagSet) experiment {
	c, scale := sweep.PaperConfig{Limits: sweep.PublishedLimits()}, 64
	const scaleUsage = "divide the paper's file sizes and step by `N`; the largest file is held in memory"
	getopt.Var(set, &scale, "scale", scaleUsage, getopt.Between(1, 4096))
	getopt.List(set, &c.Limits, "limits", "try limits of these `SIZES`", positiveSize)
	runsFlag(set, &c.Runs)
	dataFlag(set, &c.Data)
	return func(ctx context.Context, _ []string, meter *trial.Meter) (*report.Report, error) {
		c.Scale = int64(scale)
		return sweep.Paper(ctx, c, meter)
	}
}
