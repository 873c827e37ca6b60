package cache

import (
	"errors"
	"io/fs"
	"os"
	"path"
)

// Errors and stat results bear the name that the caller used, not the path that it led to.

// pathError puts the caller's name on an error in place of the source's path. Nil stays nil.
func pathError(op, name string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return &fs.PathError{Op: op, Path: name, Err: err}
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

func statAs(f *os.File, name string) (fs.FileInfo, error) {
	info, err := f.Stat()
	return named(info, name), pathError("stat", name, err)
}
