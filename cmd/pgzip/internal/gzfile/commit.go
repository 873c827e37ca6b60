package gzfile

import (
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
)

// linger is how long a finished output waits for others to share its syncs. It
// trades the number of syncs against how late a file is reported.
const linger = 200 * time.Millisecond

// A committer commits and reports jobs in order.
type committer struct {
	*run
	batch    []*job // worked, and not yet reported
	deadline <-chan time.Time
}

// commitInOrder returns when the queue is closed and its last job is reported.
func (r *run) commitInOrder() {
	c := committer{run: r}
	for {
		j := await(&c, r.queue)
		if j == nil {
			c.flush()
			return
		}
		await(&c, j.worked)
		c.batch = append(c.batch, j)
		switch {
		// Half of the backlog is synced while the other half fills.
		case c.batch[0].output == nil, len(c.batch) >= r.window/2:
			c.flush()
		case len(c.batch) == 1:
			c.deadline = time.After(linger)
		}
	}
}

// await receives from a channel, and meanwhile flushes a batch that should wait no longer.
func await[T any](c *committer, channel <-chan T) T {
	for {
		select {
		case received := <-channel:
			return received
		default:
		}
		if c.Replace.NoSync || c.blocked.Load() > 0 {
			c.flush()
		}
		select {
		case received := <-channel:
			return received
		case <-c.deadline:
			c.flush()
		case <-c.nudge:
		}
	}
}

func (c *committer) flush() {
	var outputs []*replace.Output
	for _, j := range c.batch {
		if j.output != nil {
			outputs = append(outputs, j.output)
		}
	}
	var results []error
	if outputs != nil {
		results = c.replacer.Commit(outputs...)
	}
	for _, j := range c.batch {
		if j.output != nil {
			j.noteCommit(results[0])
			results = results[1:]
		}
		c.report(j)
		c.claims.release(j.claimed)
		c.backlog.Release(j.weight)
		j.markReported()
	}
	clear(c.batch)
	c.batch, c.deadline = c.batch[:0], nil
}

func (c *committer) report(j *job) {
	if c.ctx.Err() != nil && !j.Done {
		return // it was only cut short
	}
	c.env.Report(&j.Result)
	if slices.ContainsFunc(j.Problems, func(p Problem) bool { return p.Severity == Fatal }) {
		c.abort()
	}
}

func (j *job) noteCommit(err error) {
	defer j.noteLeftovers(j.output)
	_, notRemoved := errors.AsType[*replace.RemoveError](err)
	changed := errors.Is(err, replace.ErrChanged)
	if err != nil && !notRemoved && !changed {
		j.Done = false
		j.noteRefusal(err)
		return
	}
	if j.output.MetadataErr != nil {
		j.note(Warning, j.Output, j.output.MetadataErr)
	}
	switch {
	case changed:
		j.note(Warning, j.Input, Remark(": "+err.Error()+" -- not removed"))
	case notRemoved:
		j.note(Warning, j.Input, err)
	default:
		j.Removed = !j.output.KeepInput
	}
}

// noteLeftovers never changes the exit status: a job that is not done has a problem already.
func (j *job) noteLeftovers(output *replace.Output) {
	severity := Warning
	if j.Done {
		severity = Notice
	}
	for _, name := range output.Leftovers {
		j.note(severity, name, Remark(": cannot remove this temporary or unfinished file"))
	}
}

// noteRefusal records why an output cannot have its name.
func (j *job) noteRefusal(err error) {
	switch {
	case errors.Is(err, ErrDeclined):
		j.note(Warning, j.Output, err)
	case errors.Is(err, fs.ErrExist):
		j.note(Warning, j.Output, ErrExists)
	default:
		j.note(Failure, j.Output, err)
	}
}
