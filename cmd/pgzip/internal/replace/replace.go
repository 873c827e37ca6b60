// Package replace puts a new file in the place of an old one so that, whatever
// fails and whenever the power goes, one of the two exists in full and nothing
// partial bears the new one's name.
//
// Each output takes these steps, and a step starts only if the one before it
// succeeded:
//
//	create   without a name (O_TMPFILE), or else under a hidden temporary one
//	write    starting write-back as it goes, so that the sync finds little to do
//	finish   owner, mode and times
//	sync     the data is on the disk
//	close    network file systems report failed writes here
//	name     atomically, and over another file only if that was asked for
//	sync     the name is on the disk
//	remove   the input, if it is still the file that was read
//
// A sync costs the same for one small file as for hundreds, so Commit takes a
// batch of outputs through the last five steps together.
//
// Where a file system lacks an operation, the next best is used (name.go). The
// last resort is to write under the final name, where a crash leaves a partial
// output beside the whole input. docs/safety.md lists what each fallback costs.
package replace

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/headstart/headstart/cmd/internal/filewriter"
	"github.com/headstart/headstart/internal/sys/filestate"
)

var (
	// ErrChanged means that the input was modified or replaced after it was
	// opened. The output has its name, and the input stays.
	ErrChanged = errors.New("file changed while it was read")
	// ErrSameFile means that the output would take the input's own name.
	ErrSameFile = errors.New("output would overwrite the input")
	// ErrDirectory means that a directory has the output's name.
	ErrDirectory = errors.New("is a directory")
	// ErrIncomplete means that the file system reported no error, but does not
	// hold what was written. The input stays.
	ErrIncomplete = errors.New("the file system did not store the whole file")
)

// RemoveError means that the output is complete and only the removal of the
// input failed.
type RemoveError struct{ Err error }

func (e *RemoveError) Error() string { return e.Err.Error() }
func (e *RemoveError) Unwrap() error { return e.Err }

// Options apply to every output of a Replacer.
type Options struct {
	// NoSync skips both syncs, and with them the promise about power loss.
	NoSync bool
	// SyncKept syncs the name of an output even if its input is kept.
	SyncKept bool
	// Writer, if set, makes the writer through which each file is filled.
	Writer func(*os.File) *filewriter.Writer
}

// Input is the file that an output is made from.
type Input struct {
	Name string
	// Info comes from filestate.FreshStat of the open file, before its first byte was read.
	Info fs.FileInfo
}

// A Replacer makes outputs, and is safe for concurrent use.
type Replacer struct {
	options Options
	sys     system

	fileSystems fileSystems

	// naming is held shared while names are made or moved, and by halt for ever.
	naming     sync.RWMutex
	unfinished sync.Map    // as keys, the names that halt must remove
	halting    atomic.Bool // halt is waiting for naming

	signals signalHandler
}

// New returns a Replacer.
func New(options Options) *Replacer {
	if options.Writer == nil {
		options.Writer = func(f *os.File) *filewriter.Writer { return filewriter.New(f, filewriter.Options{}) }
	}
	return &Replacer{options: options, sys: realSystem()}
}

// Create starts the file that will be called name. Unless overwrite is set,
// it fails with fs.ErrExist if the name is taken, and so does Commit if the
// name is taken by then. An output ends with either Discard or Commit.
func (r *Replacer) Create(name string, input Input, overwrite bool) (*Output, error) {
	if err := checkName(name, input, overwrite); err != nil {
		return nil, failure("open", name, err)
	}
	o := &Output{replacer: r, fs: r.fileSystemOf(directory(name)), name: name, input: input, overwrite: overwrite}
	// File systems refuse unnamed files with many different errors. Any real
	// obstacle stops the second attempt as well.
	if !o.fs.noUnnamed.Load() {
		if file, err := r.sys.createUnnamed(directory(name)); err == nil {
			o.setFile(file)
			return o, nil
		}
	}
	r.naming.RLock()
	defer r.naming.RUnlock()
	if o.fs.repaysProbe(input.Info.Size()) {
		o.probeRename()
	}
	if o.fail("open", o.createNamed()) {
		return nil, o.err
	}
	return o, nil
}

// TakesNameEarly reports whether Create, and not Commit, is expected to take the name.
func (r *Replacer) TakesNameEarly(name string) bool {
	return r.fileSystemOf(directory(name)).noRename.Load()
}

// checkName refuses a name before any work is spent on its file.
func checkName(name string, input Input, overwrite bool) error {
	old, err := os.Lstat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case isInput(name, old, input):
		return ErrSameFile
	case !overwrite:
		return fs.ErrExist
	case old.IsDir():
		return ErrDirectory
	}
	return nil
}

// isInput tells the input's own directory entry from another link to it,
// which may be replaced. Some file systems ignore case.
func isInput(name string, old fs.FileInfo, input Input) bool {
	if filepath.Clean(name) == filepath.Clean(input.Name) {
		return true
	}
	// FUSE may give each spelling of a name its own inode number.
	if strings.EqualFold(filepath.Clean(name), filepath.Clean(input.Name)) &&
		old.Size() == input.Info.Size() && old.ModTime().Equal(input.Info.ModTime()) {
		return true
	}
	return filestate.Same(old, input.Info) && filestate.Of(old).Links == 1
}

// directory is filepath.Dir without the cleaning, which would give the wrong
// directory for a ".." that follows a symbolic link.
func directory(name string) string {
	if dir, _ := filepath.Split(name); dir != "" {
		return dir
	}
	return "." + string(filepath.Separator)
}

// failure puts the name that the user knows on an error about a temporary one.
func failure(op, name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return &fs.PathError{Op: op, Path: name, Err: err}
}
