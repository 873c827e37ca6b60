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

// A settler commits and reports jobs in order.
type settler struct {
	*run
	batch    []*job // worked, and not yet reported
	deadline <-chan time.Time
}

func (r *run) settle() {
	s := settler{run: r}
	for {
		j := await(&s, r.queue)
		if j == nil {
			s.flush()
			return
		}
		await(&s, j.worked)
		s.batch = append(s.batch, j)
		switch {
		// Half of the backlog is synced while the other half fills.
		case s.batch[0].output == nil, len(s.batch) >= r.window/2:
			s.flush()
		case len(s.batch) == 1:
			s.deadline = time.After(linger)
		}
	}
}

// await receives from c, and meanwhile flushes a batch that should wait no longer.
func await[T any](s *settler, c <-chan T) T {
	for {
		select {
		case received := <-c:
			return received
		default:
		}
		if s.Replace.NoSync || s.blocked.Load() > 0 {
			s.flush()
		}
		select {
		case received := <-c:
			return received
		case <-s.deadline:
			s.flush()
		case <-s.nudge:
		}
	}
}

func (s *settler) flush() {
	var outputs []*replace.Output
	for _, j := range s.batch {
		if j.output != nil {
			outputs = append(outputs, j.output)
		}
	}
	var results []error
	if outputs != nil {
		results = s.replacer.Commit(outputs...)
	}
	for _, j := range s.batch {
		if j.output != nil {
			j.noteCommit(results[0])
			results = results[1:]
		}
		s.report(j)
		s.claims.release(j.claimed)
		s.backlog.Release(j.weight)
		close(j.settled)
	}
	clear(s.batch)
	s.batch, s.deadline = s.batch[:0], nil
}

func (s *settler) report(j *job) {
	if s.ctx.Err() != nil && !j.Done {
		return // it was only cut short
	}
	s.env.Report(&j.Result)
	if slices.ContainsFunc(j.Problems, func(p Problem) bool { return p.Severity == Fatal }) {
		s.abort()
	}
}

func (j *job) noteCommit(err error) {
	_, notRemoved := errors.AsType[*replace.RemoveError](err)
	switch {
	case err == nil:
		j.Removed = !j.output.KeepInput
	case errors.Is(err, replace.ErrChanged):
		j.note(Warning, j.Input, Remark(": "+err.Error()+" -- not removed"))
	case notRemoved:
		j.note(Warning, j.Input, err)
	default:
		j.Done = false
		j.noteRefusal(err)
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
