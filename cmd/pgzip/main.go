// Command pgzip compresses and decompresses files on all cores. It takes the
// place of gzip and pigz; docs/pgzip.md is its manual.
package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"sync/atomic"

	"golang.org/x/term"

	"github.com/headstart/headstart/cmd/internal/filewriter"
	"github.com/headstart/headstart/cmd/internal/readjob"
	"github.com/headstart/headstart/cmd/pgzip/internal/gzfile"
	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/internal/sys/inherited"
)

// The exit statuses are gzip's. An error outranks a warning.
const (
	statusOK      = 0
	statusError   = 1
	statusWarning = 2
)

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) (status int) {
	sys.AbortOnCrash()
	c, err := parse(diagnostic.Program(), args)
	if err != nil {
		diagnostic.Usage(os.Stderr, err)
		return statusError
	}
	if c.inquiry.Answer != nil {
		if _, err := fmt.Fprint(inherited.Stdout(), c.inquiry.Answer()); err != nil {
			diagnostic.Print(os.Stderr, gzfile.StdoutName+": "+diagnostic.Cause(err))
			return statusError
		}
		return statusOK
	}
	for _, notice := range c.notices {
		if !c.quiet {
			diagnostic.Print(os.Stderr, notice)
		}
	}
	job, err := c.shared.Start(readjob.Config{Operands: c.operands, ToStdout: c.usesStdout(), Replaces: c.InPlace(), Quiet: c.quiet})
	if err != nil {
		diagnostic.Print(os.Stderr, err.Error())
		return statusError
	}
	defer func() { job.Close(status != statusOK) }()
	return process(c, job)
}

func process(c *config, job *readjob.Job) int {
	stdout := job.Output(os.Stdout)
	r := &reporter{config: c, stderr: job.Stderr(), stdout: stdout}
	c.Prefetch, c.Replace.Writer = job.Prefetch(), job.Output
	env := gzfile.Env{
		Stdin: os.Stdin, Stdout: stdout,
		Watch: job.Watch, Begin: job.Label, CheckStdin: c.checkTerminal, Report: r.report,
	}
	if c.ToStdout || c.index {
		env.StdoutInfo, _ = os.Stdout.Stat() // a bad descriptor shows at the first write
	}
	if job.Cached() {
		env.Open = func(name string) (fs.File, error) { return job.Source(name).Open() }
	}
	if c.InPlace() && !c.Force && c.canAsk() {
		env.Confirm = r.confirm
	}

	// The operands are read ahead, on a goroutine that may outlive the run.
	var count atomic.Int64
	var badList atomic.Pointer[error]
	operands := func(yield func(string) bool) {
		for name, err := range job.Operands() {
			if err != nil {
				badList.Store(&err)
				return
			}
			if count.Add(1); !yield(name) {
				return
			}
		}
	}
	if err := c.runFiles(context.Background(), operands, env); err != nil {
		r.fail(err.Error())
	}
	if err := badList.Load(); err != nil {
		r.fail((*err).Error())
	}
	if c.Action == gzfile.List && count.Load() > 1 {
		r.listTotals()
	}
	if err := c.closeStdout(stdout); err != nil && !r.stdoutFailed {
		r.fail(gzfile.StdoutName + ": " + diagnostic.Cause(err))
	}
	return r.status
}

// closeStdout returns any error of standard output, including those that a
// network file system holds back until the end.
func (c *config) closeStdout(stdout *filewriter.Writer) error {
	if err := stdout.Finish(); err != nil {
		return err
	}
	if c.Replace.SyncKept {
		if err := replace.Sync(os.Stdout); err != nil {
			return err
		}
	}
	return os.Stdout.Close()
}

// A terminalError is a refusal to use a terminal for compressed data.
type terminalError string

func (e terminalError) Error() string { return string(e) }

func (c *config) checkTerminal() error {
	switch {
	case c.Force || c.Action == gzfile.List:
	case c.Action == gzfile.Compress && (c.presumeTerminal || isTerminal(os.Stdout)):
		return terminalError("compressed data not written to a terminal. Use -f to force compression.")
	case c.Action != gzfile.Compress && (c.presumeTerminal || isTerminal(os.Stdin)):
		return terminalError("compressed data not read from a terminal. Use -f to force decompression.")
	}
	return nil
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }
