package cache

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// source is the tree behind the cache. Its methods take a path: a name from
// locate, under which a file is cached whatever links led to it.
//
// Links are resolved here, because os.Root refuses absolute ones. The result
// still goes through os.Root, so a link swapped in meanwhile cannot escape.
type source struct {
	dir string // absolute, free of links
	// root is nil if dir is the top of the file system. Nothing escapes that,
	// and os.Root cannot pass directories that may be searched but not read.
	root *os.Root
}

type escapeError struct{}

func (escapeError) Error() string        { return "path leads outside the cache's root" }
func (escapeError) Is(target error) bool { return target == fs.ErrPermission }

func openSource(dir string) (*source, error) {
	if dir == "" {
		return nil, pathError("open", dir, fs.ErrInvalid)
	}
	s := &source{}
	var err error
	if s.dir, err = filepath.Abs(dir); err == nil {
		s.dir, err = filepath.EvalSymlinks(s.dir)
	}
	if err == nil && filepath.Dir(s.dir) != s.dir {
		s.root, err = os.OpenRoot(s.dir)
	}
	return s, pathError("open", dir, err)
}

func (s *source) close() error {
	if s.root == nil {
		return nil
	}
	return s.root.Close()
}

// locate checks a name and resolves the links in it.
func (s *source) locate(name string, followLast bool) (string, error) {
	if _, err := filepath.Localize(strings.ToValidUTF8(name, "_")); err != nil {
		return "", fs.ErrInvalid
	}
	links, last := name, "."
	if !followLast {
		links, last = path.Dir(name), path.Base(name)
	}
	switch resolved, err := s.resolve(links); {
	case err == nil:
		return path.Join(resolved, last), nil
	case errors.Is(err, escapeError{}):
		return "", err
	}
	// Leave the error to the call that follows, which tells nothing of what exists
	// outside the root. It may even succeed, as with a link in /proc to a pipe.
	return name, nil
}

// resolve returns the path of what an operating-system name leads to.
func (s *source) resolve(name string) (string, error) {
	target, err := filepath.EvalSymlinks(s.absolute(name))
	if err != nil {
		return "", err
	}
	rel, inside := s.relative(target)
	if !inside {
		return "", escapeError{}
	}
	return rel, nil
}

// absolute does not clean its result, since ".." after a link is not lexical.
func (s *source) absolute(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	const separator = string(filepath.Separator)
	return strings.TrimSuffix(s.dir, separator) + separator + filepath.FromSlash(name)
}

func (s *source) relative(abs string) (path string, inside bool) {
	rel, err := filepath.Rel(s.dir, abs)
	return filepath.ToSlash(rel), err == nil && filepath.IsLocal(rel)
}

func (s *source) open(path string) (*os.File, error) {
	if s.root == nil {
		return os.Open(s.absolute(path))
	}
	return s.root.Open(path)
}

func (s *source) stat(path string) (fs.FileInfo, error) {
	if s.root == nil {
		return os.Stat(s.absolute(path))
	}
	return s.root.Stat(path)
}

func (s *source) lstat(path string) (fs.FileInfo, error) {
	if s.root == nil {
		return os.Lstat(s.absolute(path))
	}
	return s.root.Lstat(path)
}

func (s *source) readLink(path string) (string, error) {
	if s.root == nil {
		return os.Readlink(s.absolute(path))
	}
	return s.root.Readlink(path)
}

// named gives info the last element of the name that the caller used. It wraps
// only when it must, since os.SameFile does not know the wrapper. Nil stays nil.
func named(info fs.FileInfo, name string) fs.FileInfo {
	if base := path.Base(name); info != nil && info.Name() != base {
		return renamedInfo{info, base}
	}
	return info
}

type renamedInfo struct {
	fs.FileInfo
	name string
}

func (i renamedInfo) Name() string { return i.name }
