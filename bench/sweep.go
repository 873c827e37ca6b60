package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/sweep"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/corpus"
	"github.com/headstart/headstart/internal/size"
	"github.com/headstart/headstart/prefetch"
)

func init() {
	register(command{name: "limit", operands: "[FILE]", summary: "Find the prefetch settings that suit the storage of a file", experiment: limitExperiment})
	register(command{name: "paper prefetch", summary: "Repeat the published prefetching experiment, scaled down", experiment: paperPrefetchExperiment})
}

func limitExperiment(flags *pflag.FlagSet) experiment {
	c := sweep.LimitConfig{
		Limits: append([]int64{0}, sweep.PublishedLimits()...), SSDistances: []int64{0}, Depths: []int{0}, Modes: []prefetch.Mode{prefetch.ModeAuto},
		Work: sweep.PublishedWork, Budget: 2 * time.Minute, Disk: sweep.RealDisk,
	}
	flags.Var(list(&c.Limits, size.Parse), "limits", "the `SIZES` to try, between commas; 0 is off, and auto is always tried")
	flags.Var(list(&c.SSDistances, zeroFor("auto", positiveSize)), "ss-distances", "the step `SIZES` to try with each limit")
	flags.Var(list(&c.Depths, zeroFor("auto", between(1, 1024))), "depths", "the `NUMBERS` of reads in flight to try with each limit")
	flags.Var(list(&c.Modes, oneOf(prefetch.ModeAuto, prefetch.ModeRead, prefetch.ModeAdvise, prefetch.ModeBuffer)), "modes", "the `MODES` to try with each limit: auto, read, advise, buffer")
	flags.Lookup("limits").DefValue = "0,4K,8K,...,512M"
	flags.Lookup("ss-distances").DefValue, flags.Lookup("depths").DefValue = "auto", "auto"
	flags.Var(one(&c.Work.Consumer, oneOf(sweep.Gzip, sweep.ParallelGzip, sweep.PlainRead)), "work", "the `CONSUMER`: gzip on one goroutine, pgzip on all cores, or read")
	flags.Var(one(&c.Work.Level, between(1, 9)), "level", "compress at level `N`")
	runsFlag(flags, &c.Runs)
	flags.Var(one(&c.Size, positiveSize), "size", "read `SIZE` bytes in each run (default what fits --time)")
	flags.Var(one(&c.Budget, duration), "time", "choose the size so that the sweep takes at most about `TIME`")
	flags.Var(one(&c.Data, corpus.ParseKind), "data", "without FILE, generate this `KIND`: source (the default), binary, log, fastq or random")
	flags.StringVar(&c.Dir, "dir", "", "without FILE, put the data in `DIR` (default the temporary directory)")
	flags.Var(one(&c.Disk, oneOf(sweep.RealDisk, "hdd", "net", sweep.PaperDisk)), "disk", "the `DISK`: real, or the model hdd, net or paper")
	modelFlags(flags, &c.Overrides)
	flags.Var(one(&c.Memory, positiveSize), "memory", "the model's page cache holds `SIZE` bytes (default the whole file)")

	return func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error) {
		switch {
		case len(operands) > 1:
			return nil, errors.New("limit measures one file at a time")
		case c.Disk == sweep.RealDisk && (c.Overrides != disk.Overrides{} || c.Memory > 0):
			return nil, errors.New("--rate, --latency, --seek, --requests and --memory change a model: choose one with --disk")
		case len(operands) == 1 && slices.ContainsFunc([]string{"data", "dir"}, flags.Changed):
			return nil, errors.New("--data and --dir are for generated data: leave them out, or leave out the file")
		case len(operands) == 1 && operands[0] == "":
			return nil, errors.New("the file's name is empty")
		case len(operands) == 1:
			c.File = operands[0]
			if info, err := os.Stat(c.File); err == nil && info.IsDir() {
				return nil, fmt.Errorf("%s is a directory: name a file in it, or use --dir to have one made there", c.File)
			}
		}
		return sweep.Limit(ctx, c, meter)
	}
}

func paperPrefetchExperiment(flags *pflag.FlagSet) experiment {
	c, scale := sweep.PaperConfig{Limits: sweep.PublishedLimits()}, 64
	flags.Var(one(&scale, between(1, 4096)), "scale", "divide the published file sizes and step by `N`; the largest file is held in memory")
	flags.Var(list(&c.Limits, positiveSize), "limits", "the `SIZES` to try, between commas")
	flags.Lookup("limits").DefValue = "4K,8K,...,512M"
	runsFlag(flags, &c.Runs)
	flags.Var(one(&c.Data, corpus.ParseKind), "data", "generate this `KIND`: source (the default), binary, log, fastq or random")
	return func(ctx context.Context, _ []string, meter *trial.Meter) (*report.Report, error) {
		c.Scale = int64(scale)
		return sweep.Paper(ctx, c, meter)
	}
}
