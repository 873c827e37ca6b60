package bench

import (
	"context"
	"strings"

	"github.com/headstart/headstart/bench/internal/cachebench"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/getopt"
	"github.com/headstart/headstart/internal/cli/manual"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

var cacheCommand = subcommand.Command{
	Page: manual.Page{
		Name:     "cache",
		Operands: "TRACE...",
		Summary:  "replay a trace or an access log through the cache policies",
		Description: `Count the misses of each cache policy. A TRACE comes from pcache mount --trace,
or is a web server's access log. Several files, plain or gzipped, are read as
one. For -, read standard input.`,
		Examples: []manual.Example{
			{Command: "pbench cache --priority-dir include reads.tsv", Does: "compare all policies"},
			{Command: "pbench cache --cache-size 1G access.log*", Does: "read rotated logs"},
		},
	},
	Define: reporting(cacheExperiment),
}

func cacheExperiment(set *getopt.FlagSet) experiment {
	opts := cachebench.CompareOptions{Tuning: new(eviction.DefaultTuning())}
	autoSize, policies := getopt.OrAuto(positiveSize), getopt.Optional(getopt.OneOf(eviction.Kinds()...))
	getopt.Var(set, &opts.CacheSize, "cache-size", "the cache holds `SIZE` (default: an eighth of what the trace reads)", autoSize)
	priorityDirFlag(set, &opts.PriorityDirs)
	getopt.Var(set, &opts.Policy, "cache-policy", "replay only the policy `NAME` (default: all)", policies)
	const smax = "cap the protected pool at `SIZE`, under the named policy or else under fixed (default: half the cache)"
	getopt.Var(set, &opts.Smax, "smax", smax, getopt.SizeOrAuto())
	getopt.Var(set, &opts.BlockSize, "block-size", "cache in units of `SIZE` (default 8K)", autoSize)
	getopt.Var(set, &opts.Backup, "backup", "read `K` new blocks after each line, uncounted", count)
	var host string
	set.String(&host, "host", "", "use only the requests for the host `NAME`")
	tuningFlags(set, opts.Tuning)
	return func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error) {
		t, err := loadTrace(ctx, operands, trace.Options{Host: host})
		if err != nil {
			return nil, err
		}
		defer t.Close()
		opts.Name, opts.Charts = strings.Join(operands, ", "), set.Given("html", "svg")
		return cachebench.Compare(ctx, t, opts, meter)
	}
}

// loadTrace gives way to Ctrl-C, also while a pipe or a terminal keeps it waiting.
func loadTrace(ctx context.Context, names []string, opts trace.Options) (*trace.Trace, error) {
	var t *trace.Trace
	loaded := make(chan error, 1)
	go func() {
		var err error
		t, err = trace.LoadFiles(names, opts)
		loaded <- err
	}()
	select {
	case err := <-loaded:
		return t, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func priorityDirFlag(set *getopt.FlagSet, dirs *[]string) {
	set.Strings(dirs, "priority-dir", "", "protect the trace's files in `DIR`, or all below DIR/...")
}

func tuningFlags(set *getopt.FlagSet, t *eviction.Tuning) {
	set.Heading("How the hit-ratio policies move Smax")
	getopt.Var(set, &t.Period, "period", "every `N` accesses (default: the cache's blocks)", count)
	getopt.Var(set, &t.Alpha, "alpha", "up if the protected pool's hit ratio is under `SHARE`", share)
	getopt.Var(set, &t.Beta, "beta", "or else down if the normal pool's is under `SHARE`", share)
	getopt.Var(set, &t.MinProtected, "min-protected", "never below `SHARE` of the cache", share)
	getopt.Var(set, &t.MinNormal, "min-normal", "leaving `SHARE` to the normal pool", share)
	getopt.Var(set, &t.Raise, "raise", "hit-ratio-step: up by `SHARE` of the rest of the cache", share)
	getopt.Var(set, &t.Lower, "lower", "hit-ratio-step: down by `SHARE` of itself", share)
}
