package gzfile

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"path/filepath"

	"github.com/headstart/headstart/internal/container"
	"github.com/headstart/headstart/internal/replace"
	"github.com/headstart/headstart/prefetch"
)

// A transform runs a job's input through a codec.
type transform func(dst io.Writer) (container.Totals, error)

// work does all of a job but its commit, decoding on so many threads.
func (j *job) work(input *prefetch.Reader, threads int) {
	defer close(j.worked)
	defer func() { _ = input.Close() }() // it was only read
	if isRegular(j.info) {
		j.ModTime = j.info.ModTime()
	}

	convert := func(dst io.Writer) (container.Totals, error) {
		return container.Write(j.ctx, dst, input, j.newHeader(), j.compressor, j.Codec.Level)
	}
	if j.Action != Compress {
		decoder := container.NewReader(input, threads)
		defer decoder.Close()
		if convert = j.startDecoding(decoder); convert == nil {
			return
		}
	}

	switch {
	case j.Action >= Test:
		j.apply(convert, io.Discard)
	case j.InPlace() && !j.Stdin:
		j.toFile(convert)
	default:
		j.toStdout(convert, input)
	}
}

func (j *job) newHeader() container.Header {
	j.Header = container.Header{Format: j.Format, Comment: j.Comment}
	switch {
	case j.UseName && !j.Stdin:
		j.Header.Name = filepath.Base(j.Input)
	case j.Format == container.Zip:
		j.Header.Name = j.Alias
	}
	if j.UseTime && isRegular(j.info) && (j.Format == container.Gzip || j.Format == container.Zip) {
		if j.Header.ModTime = j.ModTime; !container.TimeFits(j.ModTime) {
			j.note(Warning, j.Input, Remark(": warning: file timestamp out of range for gzip format"))
		}
	}
	return j.Header
}

// startDecoding reads the header, and returns nil if that rules the file out.
func (j *job) startDecoding(decoder *container.Reader) transform {
	// As in gzip, -f lets plain data through unless it would replace a file.
	if j.Force && j.Action != List && (j.Stdin || !j.InPlace()) {
		return func(dst io.Writer) (container.Totals, error) { return decoder.DecodeOrCopy(j.ctx, dst) }
	}
	var err error
	if j.Header, err = decoder.Header(); err != nil {
		j.note(Failure, j.Input, err)
		return nil
	}
	if j.UseName && (j.Action == List || j.InPlace() && !j.Stdin) {
		j.Output = restoredName(j.Output, j.Header)
	}
	if j.UseTime && !j.Header.ModTime.IsZero() {
		j.ModTime = j.Header.ModTime
	}
	return func(dst io.Writer) (container.Totals, error) { return decoder.Decode(j.ctx, dst) }
}

// apply runs a transform, notes how it ended, and sets Done if the output is
// complete. It reports whether the output holds all that the input does.
func (j *job) apply(convert transform, dst io.Writer) (whole bool) {
	sink := &blamingWriter{Writer: dst}
	var err error
	j.Totals, err = convert(sink)
	toStdout := j.Action <= Decompress && (j.Stdin || j.ToStdout)
	_, unwritten := errors.AsType[writeError](err)
	switch {
	case err == nil:
		j.Done = true
	case errors.Is(err, container.ErrSeveralEntries) && j.InPlace() && !j.Stdin:
		j.note(Failure, j.Input, Remark(" has more than one entry -- unchanged"))
	case errors.Is(err, container.ErrSeveralEntries):
		j.Done = true
		j.note(Warning, j.Input, Remark(" "+err.Error()))
	case errors.Is(err, container.ErrTrailingGarbage):
		j.Done = true
		j.note(Warning, j.Input, err)
	case unwritten && toStdout:
		j.note(Fatal, j.Output, err)
	case unwritten:
		j.note(Failure, j.Output, err)
	case toStdout && j.Action == Compress && sink.used:
		j.note(Fatal, j.Input, err) // nothing behind half a member could be decoded
	default:
		j.note(Failure, j.Input, err)
	}
	return err == nil
}

func (j *job) toFile(convert transform) {
	output, err := j.createOutput()
	if err != nil {
		j.noteRefusal(err)
		return
	}
	whole := j.apply(convert, output)
	if !j.Done {
		output.Discard()
		return
	}
	if err := output.Finish(j.ModTime); err != nil {
		j.note(Warning, j.Output, err)
	}
	output.KeepInput = j.Keep || !whole
	j.output = output
}

func (j *job) createOutput() (*replace.Output, error) {
	input := replace.Input{Name: j.Input, Info: j.info}
	output, err := j.replacer.Create(j.Output, input, j.Force)
	// A stored name is not claimed in advance, and an earlier job may yet free it.
	if !errors.Is(err, fs.ErrExist) || j.env.Confirm == nil && (j.Action == Compress || !j.UseName) {
		return output, err
	}
	if err := j.awaitTurn(); err != nil {
		return nil, err
	}
	if output, err = j.replacer.Create(j.Output, input, false); !errors.Is(err, fs.ErrExist) || j.env.Confirm == nil {
		return output, err
	}
	if !j.env.Confirm(j.Output) {
		return nil, ErrDeclined
	}
	return j.replacer.Create(j.Output, input, true)
}

func (j *job) toStdout(convert transform, input *prefetch.Reader) {
	w := turnWriter{job: j}
	switch {
	case !j.isShared():
		if w.flush() != nil {
			return
		}
	case j.Action == Decompress:
		w.limit = smallFile
	}
	j.apply(func(dst io.Writer) (container.Totals, error) {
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
	job *job
	// limit is how much is held before Write waits. It is 0, for none, when
	// compressing, where a waiting stream would pin the compressor's buffers.
	limit int
	held  []byte
	open  bool
}

func (w *turnWriter) Write(p []byte) (int, error) {
	if !w.open && len(w.held)+len(p) <= cmp.Or(w.limit, len(w.held)+len(p)) {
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
