package gzfile

import (
	"io"
	"math"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/prefetch"
)

// toStdout works ahead of the job's turn if the file is small, and else waits for it first.
func (j *job) toStdout(convert transform, input *prefetch.Reader) {
	w := turnWriter{job: j, limit: smallFile}
	if j.Action == Compress {
		w.limit = math.MaxInt // the input is small, and a waiting stream would pin the compressor's buffers
	}
	if !j.isShared() && w.flush() != nil {
		return // the run has ended
	}
	j.apply(func(dst io.Writer) (format.Totals, error) {
		totals, err := convert(dst)
		if err == nil && !j.Stdin && j.hasChanged(input) {
			j.note(Warning, j.Input, replace.ErrChanged)
		}
		_ = input.Close() // a round trip, which in the job's turn would hold up the next
		if flushErr := w.flush(); flushErr != nil {
			err = writeError{flushErr}
		}
		return totals, err
	}, &w)
}

// hasChanged is for an input that is not replaced, and so has no later check.
func (j *job) hasChanged(input *prefetch.Reader) bool {
	// A small file was read in one go, and asking again may cost a round trip.
	if !isRegular(j.info) || j.info.Size() <= smallFile && input.Stats().Bytes == j.info.Size() {
		return false
	}
	now, err := input.Stat()
	return err == nil && (now.Size() != j.info.Size() || !now.ModTime().Equal(j.info.ModTime()))
}

// A turnWriter holds a job's bytes until it may write to standard output.
type turnWriter struct {
	job   *job
	limit int // how much is held before Write waits
	held  []byte
	open  bool
}

func (w *turnWriter) Write(p []byte) (int, error) {
	if !w.open && len(p) <= w.limit-len(w.held) {
		w.held = append(w.held, p...)
		return len(p), nil
	}
	if err := w.flush(); err != nil {
		return 0, err
	}
	return w.job.env.Stdout.Write(p)
}

// flush waits for the job's turn, and writes what is held.
func (w *turnWriter) flush() (err error) {
	if w.open {
		return nil
	}
	if err := w.job.awaitTurn(); err != nil {
		return err
	}
	if len(w.held) > 0 {
		_, err = w.job.env.Stdout.Write(w.held)
	}
	w.held, w.open = nil, true
	return err
}
