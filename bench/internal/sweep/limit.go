package sweep

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/prefetch"
)

// RealDisk and PaperDisk are values of [LimitConfig.Disk], beside those of [disk.Storages].
const (
	RealDisk  = "real"
	PaperDisk = "paper"
)

// LimitConfig describes a sweep. Its rows are all combinations of the lists.
type LimitConfig struct {
	File string      // read, and never changed; empty to generate data
	Data corpus.Kind // what is generated
	Dir  string      // where; empty for the temporary directory

	Size   int64         // bytes that a run reads; 0 to fit Budget
	Budget time.Duration // for the whole sweep; 0 is no limit, and gives the least Size
	Runs   int
	Work   Work

	Limits      []int64 // 0 is off
	SSDistances []int64 // 0 is automatic
	Depths      []int   // 0 is automatic
	Modes       []prefetch.Mode
	Streams     []int // 0 is automatic
	// StreamsAlone adds a row for each number of streams, with all else automatic.
	StreamsAlone []int

	Disk        string
	Overrides   disk.Overrides
	RcloneFlags []string
	Memory      int64 // of a model's page cache; 0 if it holds everything
}

// PublishedLimits are the powers of two from 4 KiB to 512 MiB.
func PublishedLimits() []int64 {
	var limits []int64
	for limit := int64(4 << 10); limit <= 512<<20; limit *= 2 {
		limits = append(limits, limit)
	}
	return limits
}

func (c *LimitConfig) settings() []prefetch.Options {
	var settings []prefetch.Options
	for _, limit := range c.Limits {
		if limit == 0 {
			settings = append(settings, off)
			continue
		}
		for _, mode := range c.Modes {
			for _, step := range c.SSDistances {
				for _, depth := range c.Depths {
					settings = append(settings, withStreams(prefetch.Options{Mode: mode, Limit: limit, SSDistance: step, Depth: depth}, c.Streams)...)
				}
			}
		}
	}
	settings = append(settings, withStreams(auto, c.StreamsAlone)...)
	return append(slices.DeleteFunc(settings, func(opts prefetch.Options) bool { return opts == auto }), auto)
}

// withStreams returns opts with each number of streams that its mode can use.
func withStreams(opts prefetch.Options, streams []int) (settings []prefetch.Options) {
	for _, opts.Streams = range streams {
		if opts.Streams <= 1 || opts.Mode == prefetch.ModeAuto || opts.Mode == prefetch.ModeBuffer {
			settings = append(settings, opts)
		}
	}
	return settings
}

// Limit runs a sweep. With an error, it also returns what was measured, if anything was.
func Limit(ctx context.Context, c LimitConfig, meter *trial.Meter) (_ *report.Report, err error) {
	meter.Begin("preparing")
	in := &input{LimitConfig: c}
	defer func() { err = errors.Join(err, in.close()) }()
	if err := in.open(); err != nil {
		return nil, err
	}
	steps := len(newExperiment(&storage{}, c.Work, c.settings()).steps())
	size, budget := c.Size, newBudget(c.Budget, steps)
	if size == 0 {
		if size, err = in.sizeForBudget(ctx, budget, steps); err != nil {
			return nil, err
		}
	}
	s, err := in.storage(ctx, size)
	if err != nil {
		return nil, err
	}
	e := newExperiment(s, c.Work, c.settings())
	e.budget = budget
	meter.Plan(e.volume(c.Runs))
	err = e.measure(ctx, c.Runs, meter)
	if err != nil {
		err = fmt.Errorf("%s: %w", in.name(), err)
		if !e.compute.measured() {
			return nil, err
		}
	}
	return limitReport(in, e), err
}

// An input is the user's file, or a generated one that grows on demand.
type input struct {
	LimitConfig
	file      *os.File
	fileSize  int64
	generator io.Reader
	scratch   string
	network   *netmount.Mount // shows the file as it was at the last call of storage
}

func (in *input) name() string {
	if in.File != "" {
		return in.File
	}
	return "generated " + in.Data.String() + " data"
}

func (in *input) open() (err error) {
	if in.File != "" {
		in.file, in.fileSize, err = trial.OpenInput(in.File)
		return err
	}
	if in.scratch, err = trial.Scratch(in.Dir); err != nil {
		return err
	}
	in.generator = corpus.New(in.Data, 1)
	in.file, err = os.Create(filepath.Join(in.scratch, "data"))
	return err
}

func (in *input) close() error {
	err := in.unmount()
	_ = in.file.Close()
	_ = os.RemoveAll(in.scratch)
	return err
}

func (in *input) unmount() (err error) {
	if in.network != nil {
		err, in.network = in.network.Close(), nil
	}
	return err
}

// mount starts a new server too, since one remembers the size of a file that has grown since.
func (in *input) mount(opts netmount.Options) (name string, err error) {
	path, err := filepath.EvalSymlinks(in.file.Name()) // a link could lead around the mount
	if err = errors.Join(err, in.unmount()); err != nil {
		return "", err
	}
	if in.network, err = netmount.Start(filepath.Dir(path), opts); err != nil {
		return "", err
	}
	return filepath.Join(in.network.Dir, filepath.Base(path)), nil
}

// storage returns the last size bytes, or a few more so as to start on a page.
func (in *input) storage(ctx context.Context, size int64) (*storage, error) {
	if in.generator != nil {
		written, err := trial.Copy(ctx, in.file, io.LimitReader(in.generator, size-in.fileSize))
		if err != nil {
			return nil, err
		}
		if err := in.file.Sync(); err != nil { // or write-back would run beside the first rows
			return nil, err
		}
		in.fileSize += written
	}
	start := max(0, in.fileSize-size)
	start -= start % int64(os.Getpagesize())
	s := &storage{data: in.file, file: in.file, off: start, size: in.fileSize - start, memory: in.Memory}
	if model, found := disk.Named(in.Disk, in.Overrides); found {
		s.model = &model
	} else if in.Disk == PaperDisk {
		model, err := calibratePaperDisk(ctx, *s)
		if err != nil {
			return nil, err
		}
		model = model.With(in.Overrides)
		s.model = &model
	} else if opts, found := disk.Network(in.Disk, in.Overrides, in.RcloneFlags); found {
		name, err := in.mount(opts)
		if err != nil {
			return nil, err
		}
		s.network = &network{in.network, opts, name}
	}
	return s, nil
}
