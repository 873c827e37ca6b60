package gzfile

import (
	"errors"
	"io"
	"path/filepath"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/prefetch"
)

// A transform runs a job's input through a codec.
type transform func(dst io.Writer) (format.Totals, error)

// work does all of a job but its commit, decoding on so many threads.
func (j *job) work(input *prefetch.Reader, threads int) {
	defer close(j.worked)
	defer func() { _ = input.Close() }() // it was only read
	if isRegular(j.info) {
		j.ModTime = j.info.ModTime()
	}

	convert := func(dst io.Writer) (format.Totals, error) {
		return format.Write(j.ctx, dst, input, j.newHeader(), j.compressor)
	}
	if j.Action != Compress {
		decoder := format.NewReader(input, threads)
		defer decoder.Close()
		convert = j.startDecoding(decoder)
		if convert == nil {
			return
		}
	}

	switch {
	case j.Action == List:
		j.apply(j.listFromIndex(convert), io.Discard)
	case !j.hasOutput():
		j.apply(convert, io.Discard)
	case j.makesFile():
		j.toFile(convert)
		j.noteIndexes()
	default:
		j.toStdout(convert, input)
	}
}

func (j *job) newHeader() format.Header {
	j.Header = format.Header{Format: j.Format, Comment: j.Comment}
	switch {
	case j.UseName && !j.Stdin:
		j.Header.Name = filepath.Base(j.Input)
	case j.Format == format.Zip:
		j.Header.Name = j.Alias
	}
	if j.UseTime && isRegular(j.info) && (j.Format == format.Gzip || j.Format == format.Zip) {
		j.Header.ModTime = j.ModTime
		if !format.TimeFits(j.ModTime) {
			j.note(Warning, j.Input, Remark(": warning: file timestamp out of range for gzip format"))
		}
	}
	return j.Header
}

// startDecoding reads the header, and returns nil if that rules the file out.
func (j *job) startDecoding(decoder *format.Reader) transform {
	// As in gzip, -f lets plain data through unless it would replace a file.
	if j.Force && j.Action != List && !j.makesFile() {
		return func(dst io.Writer) (format.Totals, error) { return decoder.DecodeOrCopy(j.ctx, dst) }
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
	return func(dst io.Writer) (format.Totals, error) { return decoder.Decode(j.ctx, dst) }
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
	case errors.Is(err, format.ErrSeveralEntries) && j.makesFile():
		j.note(Failure, j.Input, Remark(" has more than one entry -- unchanged"))
	case errors.Is(err, format.ErrSeveralEntries):
		j.Done = true
		j.note(Warning, j.Input, Remark(" "+err.Error()))
	case errors.Is(err, format.ErrTrailingGarbage):
		j.Done = true
		j.note(Warning, j.Input, err)
	case errors.Is(err, format.ErrNoEndMarker) && j.makesFile():
		j.Done = true
		j.note(Warning, j.Input, format.ErrNoEndMarker)
	case errors.Is(err, format.ErrNoEndMarker) && j.Action != Test:
		j.Done = true
		j.note(Notice, j.Input, format.ErrNoEndMarker) // as in bgzip, a pipeline goes on
	case unwritten && toStdout:
		j.note(Fatal, j.Output, err)
	case unwritten:
		j.note(Failure, j.Output, err)
	case toStdout && j.Action == Compress && sink.used:
		j.note(Fatal, j.Input, err) // nothing after half a member could be decoded
	default:
		j.note(Failure, j.Input, err)
	}
	return err == nil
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
