// Package cache keeps blocks of files in memory, within a byte budget, and
// protects those of chosen directories from being pushed out by scans such as
// a backup or one huge download. It is used as an [fs.FS].
//
// # Freshness
//
// Every Open and ReadDir compares the identity, size, modification time and
// change time that the source reports with those under which its blocks were
// cached. So a file opened after a change has finished shows that change,
// whether the file was rewritten, truncated, replaced or removed.
//
// A file that changes while it is open may show old bytes, new bytes or both,
// and may end at its old length. Changes that stat does not reveal go unseen:
// writes through a memory map, the rest of a single write that was under way
// when the block was read, and whatever a network file system's own attribute
// cache hides.
package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"sync/atomic"

	"golang.org/x/sync/singleflight"
)

// FS is a read-only, cached view of a directory tree. It is safe for concurrent use.
//
// Names are as in [fs.ValidPath], except that they need not be UTF-8. Symbolic
// links, relative or absolute, are followed if they end inside the root; no
// name reaches anything outside it.
type FS struct {
	source   *source
	store    *store
	table    *openTable
	listings singleflight.Group
	closed   atomic.Bool
}

var (
	_ fs.StatFS     = (*FS)(nil)
	_ fs.ReadDirFS  = (*FS)(nil)
	_ fs.ReadLinkFS = (*FS)(nil)
)

// New returns an empty cache of the tree under the directory root.
// Memory is taken as blocks arrive, and only Close gives it back.
func New(root string, opts Options) (*FS, error) {
	opts = opts.withDefaults()
	rules, err := opts.newPolicy()
	if err != nil {
		return nil, fmt.Errorf("cache: %w", err)
	}
	src, err := openSource(root)
	if err != nil {
		return nil, pathError("open", root, err)
	}
	c := &FS{source: src, store: newStore(rules, opts.BlockSize, opts.capacity())}
	c.table = newOpenTable(c.store, opts.MaxIdleFiles)
	if err := c.configure(opts); err != nil {
		_ = c.Close() // nothing has been read
		return nil, err
	}
	return c, nil
}

func (c *FS) configure(opts Options) error {
	for _, dir := range opts.PriorityDirs {
		if err := c.AddPriorityDir(dir); err != nil {
			return err
		}
	}
	if opts.Smax > 0 {
		return c.SetSmax(opts.Smax)
	}
	return nil
}

// Close frees the cache's memory and its idle descriptors. Files that are still
// open go on working, straight from the source. Later calls that take a name
// fail with [fs.ErrClosed].
func (c *FS) Close() error {
	if c.closed.Swap(true) {
		return fs.ErrClosed
	}
	c.table.close()
	return errors.Join(c.store.close(), c.source.close())
}

// Open opens the named file. A regular file is also an [io.ReaderAt], whose calls
// may run in parallel, and an [io.Seeker]; a directory is an [fs.ReadDirFile].
// The file's Stat method asks the source each time.
//
// What cannot be cached is read straight from the source: pipes, devices, and
// files whose length is not the one stated, such as those in /proc.
func (c *FS) Open(name string) (fs.File, error) {
	var f fs.File
	path, err := c.locate(name, true)
	if err == nil {
		f, err = c.open(name, path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		c.forget(path)
	}
	return f, pathError("open", name, err)
}

func (c *FS) open(name, path string) (fs.File, error) {
	if ctl := c.table.acquire(path); ctl != nil {
		info, err := c.source.stat(path)
		if err == nil && ctl.version.current(info) {
			return &file{fsys: c, name: name, ctl: ctl}, nil
		}
		c.table.release(ctl)
		c.table.forget(path)
	}
	f, err := c.source.open(path)
	if err != nil {
		return nil, err
	}
	info, err := f.Stat()
	switch {
	case err != nil:
		_ = f.Close() // only read from
		return nil, err
	case info.IsDir():
		return &dir{fsys: c, name: name, path: path, file: f}, nil
	case !info.Mode().IsRegular() || !cacheable(info):
		c.forget(path)
		return &plainFile{f, name}, nil
	}
	ctl := c.table.insert(f, c.store.acquire(path, info))
	return &file{fsys: c, name: name, ctl: ctl}, nil
}

// forget drops what is cached of a file that has gone.
func (c *FS) forget(path string) {
	c.table.forget(path)
	c.store.forget(path)
}

// Stat describes the named file as the source does now, Sys included.
func (c *FS) Stat(name string) (fs.FileInfo, error) {
	path, err := c.locate(name, true)
	if err != nil {
		return nil, pathError("stat", name, err)
	}
	info, err := c.source.stat(path)
	return named(info, name), pathError("stat", name, err)
}

// Lstat is like Stat, but describes a symbolic link itself.
func (c *FS) Lstat(name string) (fs.FileInfo, error) {
	path, err := c.locate(name, false)
	if err != nil {
		return nil, pathError("lstat", name, err)
	}
	info, err := c.source.lstat(path)
	return named(info, name), pathError("lstat", name, err)
}

// ReadLink returns the target of a symbolic link as it is written, even if that lies outside the root.
func (c *FS) ReadLink(name string) (string, error) {
	path, err := c.locate(name, false)
	if err != nil {
		return "", pathError("readlink", name, err)
	}
	target, err := c.source.readLink(path)
	return target, pathError("readlink", name, err)
}

// ReadDir lists the named directory, sorted by name. Names and types are
// cached; an entry's Info method asks the source.
func (c *FS) ReadDir(name string) ([]fs.DirEntry, error) {
	path, err := c.locate(name, true)
	if err != nil {
		return nil, pathError("readdir", name, err)
	}
	entries, err := c.list(path)
	return entries, pathError("readdir", name, err)
}

func (c *FS) locate(name string, followLast bool) (path string, err error) {
	if c.closed.Load() {
		return "", fs.ErrClosed
	}
	return c.source.locate(name, followLast)
}
