// Package soak sends much data through the installed pcat and pgzip and back,
// compares it with what went in, and shows how time and memory grow with it.
//
// There are two workloads: one long stream, and a tree of small files. Each is
// run at a tenth, a third and all of its size.
package soak

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/launch"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
)

// Config says how much to send. A workload of size 0 is left out.
type Config struct {
	Size  int64 // of the stream, in bytes
	Files int   // in the tree
	Seed  uint64
	Dir   string // for the data; empty for the temporary directory
}

type workload string

const (
	stream workload = "stream"
	tree   workload = "tree"
)

// A row is one workload at one size.
type row struct {
	workload     workload
	files, bytes int64

	wall                       time.Duration
	pcat, compress, decompress launch.Usage // pcat is zero for a tree
	failure                    error
}

// A soak is one use of Run.
type soak struct {
	Config
	meter       *trial.Meter
	pcat, pgzip string // their paths
	scratch     string
	data        cycle

	rows    []row
	notCold error // why some stream may not have been read from the disk
}

// Run sends the data through. A program that fails, or a difference in what
// comes back, ends that workload, and is marked in the report and named in the
// error. Once it has begun, Run returns a report with any error.
func Run(ctx context.Context, c Config, meter *trial.Meter) (_ *report.Report, err error) {
	meter.Begin("preparing")
	s := &soak{Config: c, meter: meter, pcat: launch.Find("pcat"), pgzip: launch.Find("pgzip")}
	switch {
	case c.Size == 0 && c.Files == 0:
		return nil, errors.New("nothing to do: --size and --files are both 0")
	case s.pgzip == "":
		return nil, errors.New("cannot find pgzip: install it beside pbench, or on PATH")
	case s.pcat == "" && c.Size > 0:
		return nil, errors.New("cannot find pcat: install it beside pbench, or on PATH")
	}
	s.scratch, err = trial.Scratch(c.Dir)
	if err != nil {
		return nil, err
	}
	defer func() {
		if removeErr := os.RemoveAll(s.scratch); removeErr != nil {
			err = errors.Join(s.failures(), removeErr) // matters more than an interruption
		}
	}()
	if err := s.checkRoom(); err != nil {
		return nil, err
	}
	err = s.measure(ctx)
	if failures := s.failures(); failures != nil && ctx.Err() != nil {
		return s.report(), failures // they decide the exit status
	}
	return s.report(), errors.Join(s.failures(), err)
}

// steps returns a tenth, a third and all of n, without repeats or 0.
func steps(n int64) []int64 {
	return slices.DeleteFunc(slices.Compact([]int64{n / 10, n / 3, n}), func(step int64) bool { return step == 0 })
}

// fileWeight is the bytes of stream that the progress bar counts a small file as.
const fileWeight = 64 << 10

func (s *soak) measure(ctx context.Context) error {
	for _, bytes := range steps(s.Size) {
		s.meter.Plan(bytes)
	}
	for _, files := range steps(int64(s.Files)) {
		s.meter.Plan(files * fileWeight)
	}
	s.data = newCycle(s.Seed)
	if err := s.climb(ctx, steps(s.Size), 1, s.sendStream); err != nil {
		return err
	}
	if err := os.RemoveAll(s.streamFile()); err != nil { // makes room for the tree
		return err
	}
	return s.climb(ctx, steps(int64(s.Files)), fileWeight, s.sendTree)
}

// climb adds a row for each size of a workload, up to the first that fails.
func (s *soak) climb(ctx context.Context, sizes []int64, weight int64, send func(context.Context, int64) (row, error)) error {
	for _, size := range sizes {
		r, err := send(ctx, size)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case launch.IsFault(err):
			r.failure = err
			s.rows = append(s.rows, r)
			return nil
		case err != nil:
			return err
		}
		s.rows = append(s.rows, r)
		s.meter.Advance(size * weight)
	}
	return nil
}

func (s *soak) failures() error {
	var failures []error
	for _, r := range s.rows {
		if r.failure != nil {
			failures = append(failures, fmt.Errorf("%v: %w", r, r.failure))
		}
	}
	return errors.Join(failures...)
}
