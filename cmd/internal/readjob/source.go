package readjob

import (
	"io/fs"
	"os"

	"github.com/headstart/headstart/prefetch"
)

// Source returns what an operand stands for: standard input for "-", and
// otherwise the named file, read through the cache if there is one.
func (j *Job) Source(operand string) prefetch.Source {
	switch {
	case operand == "-":
		return stdin{os.Stdin}
	case j.cache != nil:
		return cachedPath{prefetch.Path(operand), j.cache}
	}
	return prefetch.Path(operand)
}

// Cached reports whether Source reads through a cache.
func (j *Job) Cached() bool { return j.cache != nil }

type stdin struct{ file *os.File }

// Stat never says "regular", so that standard input is read only in its turn.
func (s stdin) Stat() (fs.FileInfo, error) {
	info, err := s.file.Stat()
	if err != nil {
		return nil, err
	}
	return irregular{info}, nil
}

func (s stdin) Open() (fs.File, error) { return unclosable{s.file}, nil }

type irregular struct{ fs.FileInfo }

func (irregular) Mode() fs.FileMode { return fs.ModeIrregular }
func (irregular) IsDir() bool       { return false }

type unclosable struct{ *os.File }

func (unclosable) Close() error { return nil }
