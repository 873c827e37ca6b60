package gzfile

import (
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
		convert = j.startDecoding(decoder)
		if convert == nil {
			return
		}
	}

	switch {
	case !j.hasOutput():
		j.apply(convert, io.Discard)
	case j.makesFile():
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
		j.Header.ModTime = j.ModTime
		if !container.TimeFits(j.ModTime) {
			j.note(Warning, j.Input, Remark(": warning: file timestamp out of range for gzip format"))
		}
	}
	return j.Header
}

// startDecoding reads the header, and returns nil if that rules the file out.
func (j *job) startDecoding(decoder *container.Reader) transform {
	// As in gzip, -f lets plain data through unless it would replace a file.
	if j.Force && j.Action != List && !j.makesFile() {
		return func(dst io.Writer) (container.Totals, error) { return decoder.DecodeOrCopy(j.ctx, dst) }
	}
	header, err := decoder.Header()
	if err != nil {
		j.note(Failure, j.Input, err)
		return nil
	}
	j.Header = header
	if j.UseName && (j.Action == List || j.makesFile()) {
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
	toStdout := j.hasOutput() && !j.makesFile()
	_, unwritten := errors.AsType[writeError](err)
	switch {
	case err == nil:
		j.Done = true
	case errors.Is(err, container.ErrSeveralEntries) && j.makesFile():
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

// createOutput starts the output. If its name is taken, it may look again or ask, both of
// which must wait for the job's turn.
func (j *job) createOutput() (*replace.Output, error) {
	create := func(overwrite bool) (*replace.Output, error) {
		return j.replacer.Create(j.Output, replace.Input{Name: j.Input, Info: j.info}, overwrite)
	}
	canAsk := j.env.Confirm != nil
	// A stored name is not claimed in advance, and an earlier job may yet free it.
	mayBeFreed := j.Action == Decompress && j.UseName

	output, err := create(j.Force)
	if !errors.Is(err, fs.ErrExist) || !canAsk && !mayBeFreed {
		return output, err
	}
	if err := j.awaitTurn(); err != nil {
		return nil, err
	}
	output, err = create(false)
	if !errors.Is(err, fs.ErrExist) || !canAsk {
		return output, err
	}
	if !j.env.Confirm(j.Output) {
		return nil, ErrDeclined
	}
	return create(true)
}

// writeError marks an error as the output's, on its way through the codecs.
type writeError struct{ error }

func (e writeError) Unwrap() error { return e.error }

// blamingWriter wraps the errors of a writer in writeError.
type blamingWriter struct {
	io.Writer
	used bool
}

func (w *blamingWriter) Write(p []byte) (int, error) {
	w.used = true
	n, err := w.Writer.Write(p)
	if err != nil {
		return n, writeError{err}
	}
	return n, nil
}
