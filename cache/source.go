package cache

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// source is the tree that is cached. Its methods take a path: a name from
// locate, under which a file is cached whatever links led to it.
//
// Links are resolved here, because os.Root refuses absolute ones. The result
// still goes through os.Root, so a link swapped in meanwhile cannot escape.
type source struct {
	dir string // absolute, free of links
	// root is nil if dir is the top of the file system. Nothing escapes that,
	// and os.Root cannot pass directories that may be searched but not read.
	root *os.Root
	// rootInfo describes root, and rootRefusal is its error for a path that leaves it.
	rootInfo    fs.FileInfo
	rootRefusal error
}

type escapeError struct{}

func (escapeError) Error() string        { return "path leads outside the cache's root" }
func (escapeError) Is(target error) bool { return target == fs.ErrPermission }

func openSource(dir string) (*source, error) {
	if dir == "" {
		return nil, fs.ErrInvalid
	}
	dir, err := filepath.Abs(dir)
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	if err != nil {
		return nil, err
	}
	if filepath.Dir(dir) == dir {
		return &source{dir: dir}, nil
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	info, err := root.Stat(".")
	if err != nil {
		return nil, errors.Join(err, root.Close())
	}
	_, refusal := root.Lstat("..") // package os does not export this error
	return &source{dir: dir, root: root, rootInfo: info, rootRefusal: errors.Unwrap(refusal)}, nil
}

func (s *source) close() error {
	if s.root == nil {
		return nil
	}
	return s.root.Close()
}

// locate checks a name and resolves the links in it. With fs.ErrNotExist it still
// returns a path, under which a file that has gone may be cached.
func (s *source) locate(name string, followLast bool) (string, error) {
	if _, err := filepath.Localize(strings.ToValidUTF8(name, "_")); err != nil {
		return "", fs.ErrInvalid
	}
	followed, last := name, "."
	if !followLast {
		followed, last = path.Dir(name), path.Base(name)
	}
	resolved, err := s.resolve(followed)
	switch {
	case resolved == followed:
		return name, nil // it has no links
	case s.moved():
		return name, nil // those were the links of another tree; os.Root follows ours
	case err == nil:
		return path.Join(resolved, last), nil
	case errors.Is(err, escapeError{}):
		return "", err
	case s.missingInside(err):
		return name, err
	}
	// Leave the error to the call that follows, which tells nothing of what exists
	// outside the root. It may even succeed, as with a link in /proc to a pipe.
	return name, nil
}

// moved reports whether dir has ceased to be the name of the root.
func (s *source) moved() bool {
	if s.root == nil {
		return false
	}
	now, err := os.Stat(s.dir)
	return err != nil || !os.SameFile(now, s.rootInfo)
}

// missingInside reports whether resolve failed for want of a file inside the root.
// Past an absolute link, os.Root would call that an escape.
func (s *source) missingInside(err error) bool {
	failed, ok := errors.AsType[*fs.PathError](err)
	if s.root == nil || !ok || !errors.Is(err, fs.ErrNotExist) {
		return false
	}
	_, inside := s.relative(failed.Path)
	return inside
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

func (s *source) open(path string) (*os.File, error)     { return ask(s, path, os.Open, s.root.Open) }
func (s *source) stat(path string) (fs.FileInfo, error)  { return ask(s, path, os.Stat, s.root.Stat) }
func (s *source) lstat(path string) (fs.FileInfo, error) { return ask(s, path, os.Lstat, s.root.Lstat) }
func (s *source) readLink(path string) (string, error) {
	return ask(s, path, os.Readlink, s.root.Readlink)
}

// ask makes a call on the root, or its plain form where there is no root.
func ask[T any](s *source, path string, plain, rooted func(string) (T, error)) (T, error) {
	if s.root == nil {
		return plain(s.absolute(path))
	}
	result, err := rooted(path)
	if err != nil && errors.Is(err, s.rootRefusal) {
		err = escapeError{}
	}
	return result, err
}
