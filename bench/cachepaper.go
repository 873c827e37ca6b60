package bench

import (
	"context"
	"errors"

	"github.com/headstart/headstart/bench/internal/cachebench"
	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/papers"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

var paperBuildCommand = subcommand.Command{
	Page: manual.Page{
		Name:    "paper build",
		Summary: "repeat the kernel build experiments of Tsuchiya et al.",
		Description: "Compare caps for the protected pool on a generated or a recorded build. The papers:\n\n" +
			papers.FixedCap + ".\n\n" + papers.HitRatio + ".",
		Examples: []manual.Example{{Command: "pbench paper build --html build.html", Does: "chart the policies"}},
	},
	Define: reporting(paperBuild),
}

var paperWebCommand = subcommand.Command{
	Page: manual.Page{
		Name:        "paper web",
		Summary:     "repeat the web site experiment of Kotoge et al.",
		Description: "Protect a web site's home pages in the cache. The paper:\n\n" + papers.DirectoryPriority + ".",
		Examples:    []manual.Example{{Command: "pbench paper web --cache-size 64M", Does: "give the server more memory"}},
	},
	Define: reporting(paperWeb),
}

var paperMetadataCommand = subcommand.Command{
	Page: manual.Page{
		Name:        "paper metadata",
		Summary:     "repeat the metadata experiments of Tsubosaki et al.",
		Description: "Compare ways to cache headers, indexes and data. The paper:\n\n" + papers.Metadata + ".",
		Examples:    []manual.Example{{Command: "pbench paper metadata --seed 2", Does: "draw another workload"}},
	},
	Define: reporting(paperMetadata),
}

// cacheDiskFlags returns the model of the disk under the cache, once the flags are parsed.
func cacheDiskFlags(set *getopt.FlagSet) func() disk.Model {
	name := "hdd"
	var overrides disk.Overrides
	set.Heading(modelHeading)
	getopt.Var(set, &name, "disk", "the `MODEL` of the disk: hdd or net", getopt.OneOf("hdd", "net"))
	modelSpeedFlags(set, &overrides)
	return func() disk.Model {
		model, _ := disk.Named(name, overrides)
		model.Requests, model.ReadAhead = 1, 0 // only the misses go to it, one after another
		return model
	}
}

func paperBuild(set *getopt.FlagSet) experiment {
	opts := cachebench.BuildOptions{Compute: cachebench.DefaultCompute, BackupSize: cachebench.PublishedBackup}
	seedFlag(set, &opts.Seed)
	traceName := new(string)
	set.String(traceName, "trace", "", "replay the build recorded in `FILE` instead")
	priorityDirFlag(set, &opts.PriorityDirs)
	getopt.Var(set, &opts.Compute, "compute", "the build takes `TIME` with every block cached", duration)
	model := cacheDiskFlags(set)
	return func(ctx context.Context, _ []string, meter *trial.Meter) (_ *report.Report, err error) {
		if (*traceName == "") != (len(opts.PriorityDirs) == 0) {
			return nil, errors.New("--trace and --priority-dir need each other")
		}
		if *traceName != "" {
			if opts.Trace, err = loadTrace(ctx, []string{*traceName}, trace.Options{}); err != nil {
				return nil, err
			}
			defer opts.Trace.Close()
		}
		opts.Disk = model()
		return cachebench.Build(ctx, opts, meter)
	}
}

func paperWeb(set *getopt.FlagSet) experiment {
	opts := cachebench.WebOptions{CacheSize: cachebench.DefaultWebCache}
	seedFlag(set, &opts.Seed)
	getopt.Var(set, &opts.CacheSize, "cache-size", "the server's cache holds `SIZE`", positiveSize)
	model := cacheDiskFlags(set)
	return func(ctx context.Context, _ []string, meter *trial.Meter) (*report.Report, error) {
		opts.Disk = model()
		return cachebench.Web(ctx, opts, meter)
	}
}

func paperMetadata(set *getopt.FlagSet) experiment {
	var seed uint64
	seedFlag(set, &seed)
	return func(ctx context.Context, _ []string, _ *trial.Meter) (*report.Report, error) {
		return cachebench.Metadata(ctx, seed)
	}
}
