package bench

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/bench/internal/cachebench"
	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
)

func init() {
	register(command{name: "paper build", summary: "Repeat the published experiments on caps, with a kernel build", experiment: paperBuild})
	register(command{name: "paper web", summary: "Repeat the published experiment on a web site's home pages", experiment: paperWeb})
	register(command{name: "paper metadata", summary: "Repeat the published experiments on block classes and control blocks", experiment: paperMetadata})
}

func workloadSeedFlag(flags *pflag.FlagSet, seed *uint64) {
	flags.Uint64Var(seed, "seed", 1, "another `N` draws another workload of the same kind")
}

// cacheDiskFlags returns the model behind the cache, once the flags are parsed.
func cacheDiskFlags(flags *pflag.FlagSet) func() disk.Model {
	name := "hdd"
	var overrides disk.Overrides
	flags.Var(one(&name, oneOf("hdd", "net")), "disk", "the `MODEL` behind the cache: hdd or net")
	flags.Var(one(&overrides.Rate, optional(rate)), "rate", "it transfers `SIZE` a second, such as 30MB")
	flags.Var(one(&overrides.Seek, optional(duration)), "seek", "it takes `TIME` to seek")
	flags.Var(one(&overrides.Latency, optional(duration)), "latency", "it takes `TIME` to answer")
	return func() disk.Model {
		model, _ := disk.Named(name, overrides)
		model.Requests, model.ReadAhead = 1, 0 // only the misses reach it, one after another
		return model
	}
}

func paperBuild(flags *pflag.FlagSet) experiment {
	opts := cachebench.BuildOptions{Compute: cachebench.DefaultCompute, BackupSize: cachebench.PublishedBackup}
	workloadSeedFlag(flags, &opts.Seed)
	traceName := flags.String("trace", "", "replay the build recorded in `FILE` instead")
	priorityDirFlag(flags, &opts.PriorityDirs)
	flags.Var(one(&opts.Compute, duration), "compute", "the build takes `TIME` with every block cached")
	model := cacheDiskFlags(flags)
	return func(ctx context.Context, _ []string, meter *trial.Meter) (_ *report.Report, err error) {
		if (*traceName == "") != (len(opts.PriorityDirs) == 0) {
			return nil, errors.New("--trace and --priority-dir need each other")
		}
		if *traceName != "" {
			if opts.Trace, err = loadTrace(ctx, *traceName); err != nil {
				return nil, err
			}
		}
		opts.Disk = model()
		return cachebench.Build(ctx, opts, meter)
	}
}

func paperWeb(flags *pflag.FlagSet) experiment {
	var opts cachebench.WebOptions
	workloadSeedFlag(flags, &opts.Seed)
	flags.Var(one(&opts.CacheSize, positiveSize), "cache-size", "the server's cache holds `SIZE` (default 32M)")
	opts.CacheSize = cachebench.DefaultWebCache
	model := cacheDiskFlags(flags)
	return func(ctx context.Context, _ []string, meter *trial.Meter) (*report.Report, error) {
		opts.Disk = model()
		return cachebench.Web(ctx, opts, meter)
	}
}

func paperMetadata(flags *pflag.FlagSet) experiment {
	var seed uint64
	workloadSeedFlag(flags, &seed)
	return func(ctx context.Context, _ []string, _ *trial.Meter) (*report.Report, error) {
		return cachebench.Metadata(ctx, seed)
	}
}
