package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/headstart/headstart/cache"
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

// systemCache is a cache of the whole file system, since operands may lie anywhere.
type systemCache struct {
	*cache.FS
	root, workDir string
}

func openSystemCache(flags *CacheFlags, keepFilesOpen bool) (*systemCache, error) {
	workDir, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	c := &systemCache{root: filepath.VolumeName(workDir) + string(filepath.Separator), workDir: workDir}
	openFiles := -1
	if keepFilesOpen {
		openFiles = 0
	}
	if c.FS, err = flags.open(c.root, openFiles, c.absolute); err != nil {
		return nil, err
	}
	return c, nil
}

// absolute does not clean its result, since ".." after a link is not lexical.
func (c *systemCache) absolute(name string) string {
	if name == "" || filepath.IsAbs(name) {
		return name
	}
	return c.workDir + string(filepath.Separator) + name
}

type cachedPath struct {
	prefetch.Path
	cache *systemCache
}

// Open leaves to the system whatever has no name in the cache: a missing file,
// whose error it words best, a pipe under /dev/fd, or a file on another volume.
func (p cachedPath) Open() (fs.File, error) {
	target, err := filepath.EvalSymlinks(p.cache.absolute(string(p.Path)))
	if name, inside := strings.CutPrefix(target, p.cache.root); err == nil && inside && fs.ValidPath(strings.ToValidUTF8(name, "_")) {
		return p.cache.Open(filepath.ToSlash(name))
	}
	return p.Path.Open()
}
