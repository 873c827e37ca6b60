package gzfile

import (
	"io/fs"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
)

// A job is one file on its way through a run. One goroutine owns it at a time.
type job struct {
	*run
	Result

	walked    bool     // found in a directory, not named
	dependent bool     // an earlier job may make or remove one of its names
	claimed   []string // in run.claims
	obstacle  *Problem // why it is not opened
	info      fs.FileInfo
	output    *replace.Output // finished, and waiting for its batch
	weight    int64           // its share of run.backlog

	turn     <-chan struct{} // closed once all earlier jobs are reported
	worked   chan struct{}   // closed when only the commit and the report are left
	reported chan struct{}   // the next job's turn
}

// makesFile reports whether the job's output is a file of its own.
func (j *job) makesFile() bool { return j.InPlace() && !j.Stdin }

// markReported gives the next job its turn.
func (j *job) markReported() { close(j.reported) }

// awaitReport returns once the job itself is reported.
func (j *job) awaitReport() { <-j.reported }

// awaitTurn returns once every earlier job is reported, or the run has ended.
func (j *job) awaitTurn() error {
	select {
	case <-j.turn:
		return j.ctx.Err()
	default:
	}
	if j.InPlace() {
		done := j.hurry()
		defer done()
	}
	select {
	case <-j.turn:
	case <-j.ctx.Done():
	}
	return j.ctx.Err()
}

func isRegular(info fs.FileInfo) bool { return info != nil && info.Mode().IsRegular() }
