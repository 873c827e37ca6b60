// Package gzfile does to files what gzip does: it decides which to skip, names
// their outputs, and compresses, decompresses or checks them. It works on many
// at once, and the outcome is that of taking them one by one. It prints nothing.
package gzfile

import (
	"io"
	"io/fs"
	"os"

	"github.com/headstart/headstart/cmd/pgzip/internal/replace"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/parallel"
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
	IndexFile                        string // if not empty, where the index of the one input is kept
	// UseName and UseTime store these in the header, or restore them from it.
	UseName, UseTime bool

	Format  format.Format // to write
	Alias   string        // the name of a zip entry made from standard input
	Comment string

	Codec    parallel.CompressOptions // its Threads also decode
	Replace  replace.Options
	Prefetch prefetch.Options
}

// hasOutput reports whether the action writes data anywhere.
func (o *Options) hasOutput() bool { return o.Action == Compress || o.Action == Decompress }

// InPlace reports whether named files are replaced by their outputs.
func (o *Options) InPlace() bool { return !o.ToStdout && o.hasOutput() }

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
