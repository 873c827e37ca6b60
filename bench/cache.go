package bench

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/headstart/headstart/bench/internal/cachebench"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/policy"
	"github.com/headstart/headstart/internal/size"
	"github.com/headstart/headstart/internal/trace"
)

func init() {
	register(command{name: "cache", operands: "TRACE", summary: "Replay a trace or an access log through the cache policies", experiment: cacheExperiment})
}

func cacheExperiment(flags *pflag.FlagSet) experiment {
	opts := cachebench.CompareOptions{Tuning: new(policy.DefaultTuning())}
	flags.Var(one(&opts.CacheSize, unlessAuto(positiveSize)), "cache-size", "the cache holds `SIZE` (default: an eighth of what the trace reads)")
	priorityDirFlag(flags, &opts.PriorityDirs)
	flags.Var(one(&opts.Policy, optional(oneOf(policy.Kinds()...))), "cache-policy", "replay only the policy `NAME` (default: compare all)")
	flags.Var(one(&opts.Smax, unlessAuto(optional(size.Parse))), "smax", "cap the protected pool at `SIZE`, under the named policy or else under fixed (default: half the cache)")
	flags.Var(one(&opts.BlockSize, unlessAuto(positiveSize)), "block-size", "cache in units of `SIZE` (default 8K)")
	flags.Var(one(&opts.Backup, between(0, 1<<30)), "backup", "read `K` never-seen blocks after each line, and do not count them")
	tuningFlags(flags, opts.Tuning)
	return func(ctx context.Context, operands []string, meter *trial.Meter) (*report.Report, error) {
		if len(operands) != 1 {
			return nil, errors.New("name one trace or access log, or - for standard input, as in: pbench cache reads.tsv")
		}
		t, err := loadTrace(ctx, operands[0])
		if err != nil {
			return nil, err
		}
		opts.Name, opts.Charts = operands[0], flags.Changed("html") || flags.Changed("svg")
		return cachebench.Compare(ctx, t, opts, meter)
	}
}

// loadTrace gives way to Ctrl-C, also while a pipe or a terminal keeps it waiting.
func loadTrace(ctx context.Context, name string) (*trace.Trace, error) {
	var t *trace.Trace
	loaded := make(chan error, 1)
	go func() {
		var err error
		t, err = trace.Load(name)
		loaded <- err
	}()
	select {
	case err := <-loaded:
		return t, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func priorityDirFlag(flags *pflag.FlagSet, dirs *[]string) {
	flags.StringArrayVar(dirs, "priority-dir", nil, "protect the trace's files directly in `DIR`; with DIR/..., all below it. May be repeated")
}

func tuningFlags(flags *pflag.FlagSet, t *policy.Tuning) {
	flags.Var(one(&t.Period, between(0, 1<<30)), "period", "the hit-ratio policies move Smax every `N` accesses (default: the cache's blocks)")
	flags.Var(one(&t.Alpha, share), "alpha", "they raise it if the protected pool's hit ratio is under `SHARE`")
	flags.Var(one(&t.Beta, share), "beta", "or else lower it if the normal pool's is under `SHARE`")
	flags.Var(one(&t.MinProtected, share), "min-protected", "they keep it at or above `SHARE` of the cache")
	flags.Var(one(&t.MinNormal, share), "min-normal", "and leave `SHARE` of the cache to the normal pool")
	flags.Var(one(&t.Raise, share), "raise", "hit-ratio-step raises Smax by `SHARE` of the rest of the cache")
	flags.Var(one(&t.Lower, share), "lower", "and lowers it by `SHARE` of itself")
}

// unlessAuto reads "auto" as the zero value.
func unlessAuto[T any](parse parser[T]) parser[T] {
	return func(text string) (zero T, _ error) {
		if strings.EqualFold(text, "auto") {
			return zero, nil
		}
		return parse(text)
	}
}

func share(text string) (float64, error) {
	number, isPercent := strings.CutSuffix(text, "%")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if isPercent {
		value /= 100
	}
	if err == nil && value >= 0 && value <= 1 {
		return value, nil
	}
	return 0, errors.New("use a share from 0 to 1, such as 0.95 or 95%")
}
