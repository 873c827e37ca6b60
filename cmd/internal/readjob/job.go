// Package readjob holds what the reading commands share: their flags, operands,
// progress bar and statistics. A command goes through these steps:
//
//	set := getopt.New()              // and define its own flags
//	shared := readjob.AddFlags(set)
//	operands, err := set.Parse(args)
//	job, err := shared.Start(readjob.Config{Operands: operands, ToStdout: true})
//	defer func() { job.Close(status != 0) }()
//	list, err := prefetch.NewList(ctx, sources, job.Prefetch()) // from job.Operands and job.Source
//	job.Watch(list.Stats)
//	out := job.Output(os.Stdout)      // write, then out.Finish; messages go through job.Printf
package readjob

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/headstart/headstart/cmd/internal/filewriter"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/progress"
	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/internal/sys/inherited"
	"github.com/headstart/headstart/prefetch"
)

// Config is what a command tells of one run.
type Config struct {
	Operands []string // those of the command line
	ToStdout bool     // some results go to standard output
	Replaces bool     // named inputs are replaced by files of their own
	Quiet    bool     // -q, which turns the automatic progress bar off
	Rate     int64    // the most bytes a second that an Output takes; 0 for no limit
}

// A Job is one run of a command. Its methods are safe for concurrent use.
type Job struct {
	flags    *Flags
	rate     int64
	began    time.Time
	operands []string
	lists    []nameList
	cache    *systemCache  // nil without one
	bar      *progress.Bar // nil without one

	input   atomic.Pointer[func() prefetch.Stats]
	written filewriter.Meter
	label   atomic.Pointer[string]
	total   atomic.Int64 // of the operands' sizes; 0 while unknown
}

// Start begins a Job. Its error is fit to print after the command's name.
func (f *Flags) Start(config Config) (*Job, error) {
	if err := f.prefetch.Check(); err != nil {
		return nil, err
	}
	j := &Job{flags: f, rate: config.Rate, began: time.Now(), operands: config.Operands}
	switch {
	case f.null && f.lists == nil:
		return nil, errors.New("--null has no meaning without --files-from")
	case slices.Contains(f.lists, "-") && slices.Contains(j.operands, "-"):
		return nil, errors.New("standard input cannot be both an operand and the list for --files-from")
	case len(j.operands) == 0 && f.lists == nil:
		j.operands = []string{"-"}
	}
	err := j.openLists()
	if err == nil && f.cache.wanted() {
		// An idle descriptor would keep the space of an input that has been replaced.
		j.cache, err = openSystemCache(f.cache, !config.Replaces)
	}
	if err != nil {
		j.closeLists()
		return nil, err
	}
	if f.progress == progress.Always || f.progress == progress.Auto && j.suitsBar(config) {
		j.bar = progress.Start(os.Stderr, f.progress == progress.Always, j.sample)
		go j.sumSizes()
	}
	return j, nil
}

// suitsBar reports whether a bar would get in the way of no output and no typing.
func (j *Job) suitsBar(config Config) bool {
	if config.Quiet || !progress.Watched(os.Stderr) {
		return false
	}
	if slices.ContainsFunc(slices.Concat(j.operands, j.flags.lists), mayBeTyped) && progress.Watched(os.Stdin) {
		return false
	}
	info, err := os.Stdout.Stat()
	return !config.ToStdout || err == nil && (info.Mode().IsRegular() || info.Mode().Type() == os.ModeDevice)
}

func mayBeTyped(name string) bool { return name == "-" || name == "/dev/stdin" || name == "/dev/tty" }

// sumSizes sets the total, if every operand states its size.
func (j *Job) sumSizes() {
	if j.lists != nil {
		return
	}
	var total int64
	for _, operand := range j.operands {
		stat := path(operand).Stat
		if operand == "-" {
			stat = os.Stdin.Stat
		}
		info, err := stat()
		if err != nil {
			continue // it will add no bytes
		}
		if !info.Mode().IsRegular() {
			return
		}
		total += info.Size()
	}
	j.total.Store(total)
}

func (j *Job) sample() progress.Sample {
	s := progress.Sample{Done: j.inputStats().Bytes, Total: j.total.Load()}
	if label := j.label.Load(); label != nil {
		s.Label = *label
	}
	return s
}

// Prefetch returns what the flags ask of the prefetcher.
func (j *Job) Prefetch() prefetch.Options {
	opts := j.flags.prefetch.Options()
	opts.DropBehind = j.flags.dropBehind
	return opts
}

// Watch says where the bar and the statistics learn of the input.
func (j *Job) Watch(stats func() prefetch.Stats) {
	j.input.Store(&stats)
	sys.AllowWaitingOnceNeeded(func() time.Duration {
		s := stats()
		return s.Waited - time.Duration(s.Bytes) // up to a nanosecond a byte is only copying
	})
}

func (j *Job) inputStats() prefetch.Stats {
	if stats := j.input.Load(); stats != nil {
		return (*stats)()
	}
	return prefetch.Stats{Mode: prefetch.ModeOff}
}

// Label names the file being worked on, for the bar.
func (j *Job) Label(name string) { j.label.Store(&name) }

// Output returns a writer to f that obeys the flags and counts towards the
// statistics. Call its Finish before closing f.
func (j *Job) Output(f *os.File) *filewriter.Writer {
	return filewriter.New(f, filewriter.Options{Meter: &j.written, DropBehind: j.flags.dropBehind, Rate: j.rate})
}

// Stderr returns a writer to standard error that keeps clear of the bar.
func (j *Job) Stderr() io.Writer {
	if j.bar != nil {
		return j.bar
	}
	return inherited.Stderr()
}

// Printf writes a line to Stderr, after the name that the command was called by.
// Control codes in it are escaped.
func (j *Job) Printf(format string, args ...any) {
	diagnostic.Print(j.Stderr(), fmt.Sprintf(format, args...))
}

// Close ends the bar, prints the statistics and frees the cache. A run that failed without
// reading anything has no statistics, which would only bury its message.
func (j *Job) Close(failed bool) {
	if j.bar != nil {
		j.bar.Stop()
	}
	if j.flags.stats != "" && (!failed || j.inputStats().Bytes > 0) {
		j.report(time.Since(j.began)).write(inherited.Stderr(), j.flags.stats)
	}
	j.closeLists()
	if j.cache != nil {
		_ = j.cache.Close() // only read from
	}
}
