// Package pagecache measures, fills and empties the kernel's cache of whole
// files and trees.
package pagecache

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys/filestate"
	"github.com/headstart/headstart/prefetch"
)

// A File is a regular file, or else a name with the error that it met.
// The functions here pass over a File that has an error.
type File struct {
	prefetch.Path
	Size     int64
	Resident int64 // set by Measure
	Known    bool  // the system told Measure
	Err      error
}

// Find returns the regular files at or below root, in lexical order. It follows
// a symbolic link only if that is root, and takes one name of a file that has several.
func Find(root string) []*File {
	f := finder{linked: map[likeness][]fs.FileInfo{}}
	info, err := os.Stat(root)
	if err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		err = errors.New("not a regular file or a directory")
	}
	f.visit(root, info, err)
	return f.files
}

type finder struct {
	files  []*File
	linked map[likeness][]fs.FileInfo
}

// likeness is what all names of one file have in common.
type likeness struct{ size, modified int64 }

func (f *finder) visit(path string, info fs.FileInfo, err error) {
	switch {
	case err != nil:
		f.files = append(f.files, &File{Path: prefetch.Path(path), Err: err})
	case info.IsDir():
		entries, err := os.ReadDir(path)
		if err != nil {
			f.visit(path, nil, err)
		}
		// Joining would clean the path, and ".." after a link is not lexical.
		if !os.IsPathSeparator(path[len(path)-1]) {
			path += string(filepath.Separator)
		}
		for _, entry := range entries {
			if info, err := entry.Info(); !errors.Is(err, fs.ErrNotExist) {
				f.visit(path+entry.Name(), info, err)
			}
		}
	case info.Mode().IsRegular() && !f.seen(info):
		f.files = append(f.files, &File{Path: prefetch.Path(path), Size: info.Size()})
	}
}

func (f *finder) seen(info fs.FileInfo) bool {
	if filestate.Of(info).Links < 2 {
		return false
	}
	key := likeness{info.Size(), info.ModTime().UnixNano()}
	if slices.ContainsFunc(f.linked[key], func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
		return true
	}
	f.linked[key] = append(f.linked[key], info)
	return false
}

// Measure finds how much of each file is cached.
func Measure(files []*File) {
	eachOpen(files, func(file *File, f *os.File) error {
		file.Resident, file.Known = hints.Resident(f, 0, 0)
		file.Resident = min(file.Resident, file.Size) // it may have grown since Find
		return nil
	})
}

// Evict drops the files from the cache, after writing out their unsaved changes.
func Evict(files []*File) {
	eachOpen(files, func(_ *File, f *os.File) error {
		if err := hints.WriteBack(f, 0, 0); err != nil && !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
		return hints.DontNeed(f, 0, 0)
	})
}

// Warm reads the files into the cache. Its error is not about any one of them.
func Warm(ctx context.Context, files []*File, opts prefetch.Options) error {
	wanted := slices.DeleteFunc(slices.Clone(files), func(f *File) bool { return !f.hasContents() })
	list, err := prefetch.NewList(ctx, slices.Values(wanted), opts)
	if err != nil {
		return err
	}
	defer list.Close() //nolint:errcheck // only read from
	for range wanted {
		file, src, err := list.Next()
		if file == nil {
			return err
		}
		if err == nil {
			_, err = src.WriteTo(io.Discard)
			err = errors.Join(err, src.Close())
		}
		file.Err = err
	}
	return nil
}

// hasContents is false too for what the kernel makes up as it is read, which may never end.
func (f *File) hasContents() bool { return f.Err == nil && f.Size > 0 }

func eachOpen(files []*File, do func(*File, *os.File) error) {
	for _, file := range files {
		if !file.hasContents() {
			continue
		}
		f, err := os.Open(string(file.Path))
		if err == nil {
			err = errors.Join(do(file, f), f.Close())
		}
		file.Err = err
	}
}
