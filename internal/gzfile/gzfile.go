// Package gzfile does to files what gzip does: it decides which to skip, names
// their outputs, and compresses, decompresses or checks them. It works on many
// at once, and the outcome is that of taking them one by one. It prints nothing.
package gzfile

import (
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/headstart/headstart/internal/container"
	"github.com/headstart/headstart/internal/pipeline"
	"github.com/headstart/headstart/internal/replace"
	"github.com/headstart/headstart/prefetch"
)

// An Action is what is done to each file. A later one overrules an earlier
// one, so that -td only tests.
type Action int

// The actions.
const (
	Compress Action = iota
	Decompress
	Test
	List
)

// Options say what to do. Most are gzip's flags of the same names.
type Options struct {
	Action                           Action
	ToStdout, Force, Keep, Recursive bool
	Suffix                           string
	// UseName and UseTime store these in the header, or restore them from it.
	UseName, UseTime bool

	Format  container.Format // to write
	Alias   string           // the name of a zip entry made from standard input
	Comment string

	Codec    pipeline.CompressOptions // its Threads also decode
	Replace  replace.Options
	Prefetch prefetch.Options
}

// InPlace reports whether named files are replaced by their outputs.
func (o *Options) InPlace() bool { return !o.ToStdout && o.Action <= Decompress }

// followsLinks reports whether a symbolic link stands for its target.
func (o *Options) followsLinks() bool { return o.Force || !o.InPlace() }

// Env connects a run to the process. Confirm and Report are never called at
// the same time.
type Env struct {
	Stdin  *os.File
	Stdout io.Writer
	// StdoutInfo, if known, keeps that file from being an input as well.
	StdoutInfo fs.FileInfo

	// Open, if set, opens the inputs in the system's stead.
	Open func(name string) (fs.File, error)
	// Watch is told once where to learn how much has been read.
	Watch func(stats func() prefetch.Stats)
	// Begin is told each input's name when work on it starts.
	Begin func(name string)
	// CheckStdin may refuse to use standard input, which ends the run.
	CheckStdin func() error
	// Confirm is asked whether to overwrite a file. Nil means no.
	Confirm func(name string) bool
	// Report is given each file's result, in the order of the operands.
	Report func(*Result)
}

// The names that results use for the standard streams.
const (
	StdinName  = "stdin"
	StdoutName = "stdout"
)

// A Result is what became of one file.
type Result struct {
	Input  string
	Output string // for List, where Decompress would write
	Stdin  bool

	// Done says that the whole input was processed and the output is complete.
	// There may have been problems all the same.
	Done     bool
	Removed  bool // the input is gone
	Problems []Problem

	Header  container.Header
	Totals  container.Totals
	ModTime time.Time // the output's; zero for a pipe
}

// A Severity says how a problem bears on the exit status.
type Severity int

const (
	// Notice is worth telling, and leaves the status alone.
	Notice Severity = iota
	// Warning means that a file was passed over, or that something is odd about it.
	Warning
	// Failure means that a file could not be processed.
	Failure
	// Fatal is a Failure after which no other file is tried.
	Fatal
)

// A Problem is something to tell about a file.
type Problem struct {
	Severity Severity
	Name     string
	// Err may be a Remark, an error of container or replace, or the system's.
	Err error
}

// A Remark is a problem worded, as gzip does, to follow a file's name directly.
type Remark string

func (r Remark) Error() string { return string(r) }

// Remarks that callers may need to tell apart.
const (
	ErrExists        Remark = " already exists;\tnot overwritten"
	ErrDeclined      Remark = " not overwritten"
	ErrUnknownSuffix Remark = ": unknown suffix -- ignored"
)

func (r *Result) note(severity Severity, name string, err error) {
	r.Problems = append(r.Problems, Problem{severity, name, err})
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

func isRegular(info fs.FileInfo) bool { return info != nil && info.Mode().IsRegular() }
