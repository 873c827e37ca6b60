// Package peers times headstart's commands beside the programs that they
// replace, as whole processes.
//
// A heat is one operation on one input, at one level, number of cores and
// condition. The tools of a heat run in turn, and are compared only with each other.
//
// It serves pbench, and is not a stable interface.
package peers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/procs"
)

// An Op is what the tools do.
type Op string

const (
	Compress   Op = "compress"   // to standard output
	Decompress Op = "decompress" // to standard output
	Cat        Op = "cat"        // into a pipe
	Tree       Op = "tree"       // compress a copy of a folder in place, with -r
)

// Warm and Cold are conditions, beside the models of [disk.Named].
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
	Data  []string // kinds of corpus, and SmallFiles; if none, source text and a glance at small files
	Size  int64    // of a generated file
	Count int      // of the generated small files
	Seed  uint64
	Dir   string // for generated data and outputs; empty for the temporary directory

	Ops        []Op
	Levels     []int
	From       []Tool // make the files to decompress
	Cores      []int  // 0 is all
	Conditions []string
	Overrides  disk.Overrides
	CatFlags   []string
	Sink       Sink // of Compress and Decompress
	Runs       int

	Tools                []Tool // if none, all that are known
	Against, SizeAgainst Tool   // the peers that ratios refer to; empty for the usual ones
}

// A heat is a set of contestants that do the same work.
type heat struct {
	input     *input
	op        Op
	condition string
	level     int  // for Compress and Tree
	from      Tool // for Decompress
	catFlags  []string
	cores     int

	contestants []*contestant
}

type contestant struct {
	tool Tool
	runs []usage
	// output is the length of what it wrote, once that has been verified.
	output   int64
	verified bool
	failure  error
}

// A session is one use of Run.
type session struct {
	Config
	meter   *trial.Meter
	scratch string
	tools   []Tool // those that were found
	heats   []heat
	notes   []string
}

// note adds a remark to the report, once.
func (s *session) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(s.notes, text) {
		s.notes = append(s.notes, text)
	}
}

// Run times the tools. A tool that fails or writes the wrong bytes is marked
// in the report and named in the error, and the others go on. With any error,
// Run also returns what was measured, if anything was.
func Run(ctx context.Context, c Config, meter *trial.Meter) (*report.Report, error) {
	meter.Begin("preparing")
	s := &session{Config: c, meter: meter}
	if err := s.findTools(); err != nil {
		return nil, err
	}
	var err error
	if s.scratch, err = trial.Scratch(c.Dir); err != nil {
		return nil, err
	}
	defer os.RemoveAll(s.scratch) //nolint:errcheck // nothing more can be done about it
	inputs, err := s.inputs()
	if err != nil {
		return nil, err
	}
	if err := s.plan(inputs); err != nil {
		return nil, err
	}
	for i := 0; i < len(s.heats) && err == nil; i++ {
		err = s.runHeat(ctx, s.heats[i])
		if in := s.heats[i].input; i+1 == len(s.heats) || s.heats[i+1].input != in {
			_ = os.RemoveAll(in.scratch) // makes room for the next
		}
	}
	var failures []error
	for _, h := range s.heats {
		for _, c := range h.contestants {
			if c.failure != nil {
				failures = append(failures, fmt.Errorf("%s: %s: %w", h.title(), c.tool, c.failure))
			}
		}
	}
	if len(failures) > 0 && ctx.Err() != nil {
		err = nil // the failures decide the exit status
	}
	return s.report(), errors.Join(append(failures, err)...)
}

func (s *session) findTools() error {
	wanted := s.Tools
	if len(wanted) == 0 {
		for _, p := range programs {
			wanted = append(wanted, Tool(p.name))
		}
	}
	var missing, ours []string
	for _, t := range wanted {
		if !slices.ContainsFunc(s.Ops, func(op Op) bool { return t.program().copier == (op == Cat) }) {
			continue
		}
		if t.path() == "" {
			missing = append(missing, t.command())
			continue
		}
		if s.tools = append(s.tools, t); t.program().ours && !slices.Contains(ours, t.path()) {
			ours = append(ours, t.path())
		}
	}
	if len(missing) > 0 {
		s.note("Not found, so left out: %s.", strings.Join(missing, ", "))
	}
	if len(ours) > 0 {
		s.note("Ours: %s.", strings.Join(ours, ", "))
	}
	for _, peer := range []Tool{s.Against, s.SizeAgainst} {
		if peer != "" && !slices.ContainsFunc(s.tools, peer.names) {
			return fmt.Errorf("cannot compare against %s: it is not installed, or not among the tools for these operations", peer)
		}
	}
	return nil
}

// names reports whether t, as the name of a peer, refers to other.
func (t Tool) names(other Tool) bool { return t == other || string(t) == other.command() }

// plan lists the heats, those of one table together.
func (s *session) plan(inputs []*input) error {
	conditions := slices.DeleteFunc(slices.Clone(s.Conditions), func(c string) bool { return !s.canMount(c) })
	var cores []int
	for _, n := range s.Cores {
		if n = cmp.Or(n, procs.Cores()); !slices.Contains(cores, n) {
			cores = append(cores, n)
		}
	}
	for _, in := range inputs {
		for _, op := range s.Ops {
			for _, condition := range conditions {
				_, modelled := disk.Named(condition, s.Overrides)
				if op == Decompress && in.folder || op == Tree && (!in.folder || condition != Warm) || in.glance && !modelled {
					continue
				}
				for _, h := range s.variants(heat{input: in, op: op, condition: condition}, cores) {
					s.enter(h)
				}
			}
		}
	}
	if len(s.heats) == 0 {
		return errors.New(strings.Join(append([]string{
			"nothing to measure: no tool fits these operations and inputs (decompress needs a file, and tree a warm folder)",
		}, s.notes...), "\n"))
	}
	return nil
}

// variants spreads a heat over levels, origins and cores.
func (s *session) variants(h heat, cores []int) []heat {
	levels, origins := []int{0}, []Tool{""}
	switch h.op {
	case Compress, Tree:
		levels = s.Levels
	case Decompress:
		origins = s.origins()
	case Cat:
		h.catFlags = s.CatFlags
	}
	if h.input.glance {
		levels, cores = levels[:1], cores[len(cores)-1:]
	}
	var heats []heat
	for _, h.level = range levels {
		for _, h.from = range origins {
			for _, h.cores = range cores {
				heats = append(heats, h)
			}
		}
	}
	return heats
}

// origins returns the installed tools among From.
func (s *session) origins() []Tool {
	var found []Tool
	for _, t := range s.From {
		if t == "bgzip" && t.path() == "" {
			t = "pgzip --bgzf"
		}
		if t.path() == "" {
			s.note("Not found, so its output was not decompressed: %s.", t.command())
		} else {
			found = append(found, t)
		}
	}
	return found
}

// enter adds a heat, with every tool that can do its work.
func (s *session) enter(h heat) {
	for _, t := range s.tools {
		if len(s.Tools) == 0 && t == "pigz" && h.level == ExhaustiveLevel {
			s.note("pigz -11 takes very long, so it runs only if --tools names pigz.")
		} else if t.arguments(h, h.input.files) != nil {
			h.contestants = append(h.contestants, &contestant{tool: t})
		}
	}
	if len(h.contestants) > 0 {
		s.heats = append(s.heats, h)
		s.meter.Plan(h.input.size * int64(len(h.contestants)*s.Runs))
	}
}
