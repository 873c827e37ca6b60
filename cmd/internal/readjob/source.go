package readjob

import (
	"io/fs"
	"os"

	"github.com/headstart/headstart/internal/sys/inherited"
	"github.com/headstart/headstart/prefetch"
)

// Source returns what an operand stands for: standard input for "-", and
// otherwise the named file, read through the cache if there is one.
func (j *Job) Source(operand string) prefetch.Source {
	switch {
	case operand == "-":
		return stdin{os.Stdin}
	case j.cache != nil:
		return cachedPath{path(operand), j.cache}
	}
	return path(operand)
}

// Cached reports whether Source reads through a cache.
func (j *Job) Cached() bool { return j.cache != nil }

// A path is like prefetch.Path, but never names a descriptor of our own.
type path string

func (p path) Stat() (fs.FileInfo, error) { return inherited.Stat(string(p)) }

func (p path) Open() (fs.File, error) {
	f, err := inherited.Open(string(p))
	if err != nil {
		return nil, err
	}
	return f, nil
}

type stdin struct{ file *os.File }

// Stat never says "regular", so that standard input is read only in its turn.
func (s stdin) Stat() (fs.FileInfo, error) {
	info, err := s.file.Stat()
	if err != nil {
		return nil, err
	}
	return irregular{info}, nil
}

func (s stdin) Open() (fs.File, error) { return inherited.Input{File: s.file}, nil }

type irregular struct{ fs.FileInfo }

func (irregular) Mode() fs.FileMode { return fs.ModeIrregular }
func (irregular) IsDir() bool       { return false }
