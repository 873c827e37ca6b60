// Package peers times headstart's commands beside the programs that they
// replace, as whole processes.
//
// A scenario is one operation on one input, at one level, number of cores and
// condition. A group is the scenarios that differ only in cores and condition. All runs
// of a group alternate, and no ratio in the report goes beyond one group.
package peers

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
)

// An Op is what the tools do.
type Op string

const (
	Compress   Op = "compress"   // to standard output
	Decompress Op = "decompress" // to standard output
	Cat        Op = "cat"        // into a pipe
	Tree       Op = "tree"       // compress a copy of the input in place, with -r
)

// Warm and Cold are conditions, beside those of [disk.Storages].
const (
	Warm = "warm"
	Cold = "cold"
)

// A Sink is where a timed run writes.
type Sink string

const (
	ToFile Sink = "file" // verified after each run
	ToPipe Sink = "pipe" // only counted; an extra run is verified
	ToNull Sink = "null" // dropped; an extra run is verified
)

// Config says what to time: all combinations of its lists that make sense.
type Config struct {
	Files []string // files and folders, which are never changed; if none, Data is generated
	Data  []string // kinds of corpus, and SmallFiles; if none, source text, and small files in fewer scenarios
	Size  int64    // of a generated file
	Count int      // of the generated small files
	Seed  uint64
	Dir   string // for generated data and outputs; empty for the temporary directory

	Ops         []Op
	Levels      []int
	From        []Tool // make the files to decompress
	Cores       []int  // 0 is all
	Conditions  []string
	Overrides   disk.Overrides
	RcloneFlags []string
	CatFlags    []string
	Sink        Sink // of Compress and Decompress
	Runs        int

	Tools                []Tool // if none, all that are known
	Against, SizeAgainst Tool   // the peers that ratios refer to; empty for the usual ones
}

// A scenario is a set of entries that do the same work.
type scenario struct {
	input     *input
	op        Op
	condition string
	level     int  // for Compress and Tree
	from      Tool // for Decompress
	catFlags  []string
	cores     int

	entries []*entry
}

type entry struct {
	tool     Tool
	runs     []launch.Usage
	requests []int64 // that each run sent over a network mount
	// output is the length of what it wrote, once that has been verified.
	output   int64
	verified bool
	failure  error
}

// A comparison is one use of Run.
type comparison struct {
	Config
	meter     *trial.Meter
	scratch   string
	tools     []Tool // those that were found
	scenarios []scenario
	notes     []string
}

// note adds a remark to the report, once.
func (t *comparison) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(t.notes, text) {
		t.notes = append(t.notes, text)
	}
}

// Run times the tools. A tool that fails or writes the wrong bytes is marked
// in the report and named in the error, and the others go on. With any error,
// Run also returns what was measured, if anything was.
func Run(ctx context.Context, c Config, meter *trial.Meter) (*report.Report, error) {
	meter.Begin("preparing")
	t := &comparison{Config: c, meter: meter}
	if err := t.findTools(); err != nil {
		return nil, err
	}
	scratch, err := trial.Scratch(c.Dir)
	if err != nil {
		return nil, err
	}
	t.scratch = scratch
	defer os.RemoveAll(scratch) //nolint:errcheck // nothing more can be done about it
	inputs, err := t.inputs()
	if err != nil {
		return nil, err
	}
	if err := t.plan(inputs); err != nil {
		return nil, err
	}
	err = t.runGroups(ctx)
	var failures []error
	for _, sc := range t.scenarios {
		for _, c := range sc.entries {
			if c.failure != nil {
				failures = append(failures, fmt.Errorf("%s: %s: %w", sc.title(), c.tool, c.failure))
			}
		}
	}
	if len(failures) > 0 && ctx.Err() != nil {
		err = nil // the failures decide the exit status
	}
	return t.report(), errors.Join(append(failures, err)...)
}
