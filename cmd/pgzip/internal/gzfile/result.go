package gzfile

import (
	"time"

	"github.com/headstart/headstart/internal/format"
)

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
	Indexed  bool // Output is an index, and the input was left alone
	Problems []Problem

	Header  format.Header
	Totals  format.Totals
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
	// Err may be a Remark, an error of format or replace, or the system's.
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
