package cache

import (
	"errors"
	"fmt"
	"io/fs"
	"sync/atomic"

	"golang.org/x/sync/singleflight"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// The parts of an FS, in the order that a read meets them:
//
//	source     turns a name into a path inside the root, and makes the system calls
//	openTable  shares one descriptor among the readers of a path
//	version    is one state of a file; a change retires it and starts another
//	store      holds the blocks of the versions, and asks the policy where to put them
//
// A hit only copies from the store (lanes.go). A miss reads the descriptor with no
// lock held, and then adds the blocks (fetch.go).

// An FS is a read-only, cached view of a directory tree. It implements
// [fs.StatFS], [fs.ReadDirFS] and [fs.ReadLinkFS]. It is safe for concurrent
// use, and so are its files.
//
// Names are as in [fs.ValidPath], except that they need not be UTF-8. Symbolic
// links, relative or absolute, are followed if they end inside the root. No name
// leads to anything outside it: the error for one that tries matches
// [fs.ErrPermission]. Errors about a name are of type [*fs.PathError], and are
// never cached.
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

// New returns an empty cache of the tree under the directory root. The caller
// must close it.
//
// The root is opened once, like an [os.Root]. If it is a symbolic link that is
// later pointed elsewhere, or if it is renamed, the cache stays with the
// directory that it opened.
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

// Close frees the cache's memory and its idle descriptors. It does not wait for
// readers: files that are still open go on working, straight from the source,
// and must still be closed. Later calls that take a name fail with an error that
// matches [fs.ErrClosed], and so does a second Close.
func (c *FS) Close() error {
	if c.closed.Swap(true) {
		return fs.ErrClosed
	}
	c.table.close()
	return errors.Join(c.store.close(), c.source.close())
}

// Open opens the named file for reading. A regular file is also an [io.Seeker]
// and an [io.ReaderAt], whose calls may run in parallel. A directory is an
// [fs.ReadDirFile]. The file's Stat method asks the source each time.
//
// A read fetches the blocks that it lacks, and no others. Readers that lack the
// same block share one request, and a slow request holds up only them.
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

// open reuses a descriptor from the table if the file has not changed, and otherwise opens it.
func (c *FS) open(name, path string) (fs.File, error) {
	if ctl := c.table.acquire(path); ctl != nil {
		if c.unchanged(ctl) {
			return &file{fsys: c, name: name, ctl: ctl}, nil
		}
		c.table.release(ctl)
		c.table.forget(path)
	}
	f, err := c.source.open(path)
	if err != nil {
		return nil, err
	}
	info, err := filestate.FreshStat(f)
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

// unchanged reports whether an open file is as it was, and still has its name. The
// first question goes to the server, and leaves the kernel able to answer the second.
func (c *FS) unchanged(ctl *control) bool {
	info, err := filestate.FreshStat(ctl.file)
	if err != nil || !ctl.version.current(info) {
		return false
	}
	info, err = c.source.stat(ctl.version.path)
	return err == nil && ctl.version.current(info)
}

// forget drops what is cached of a file that has gone.
func (c *FS) forget(path string) {
	c.table.forget(path)
	c.store.forget(path)
}

// Stat describes the named file as the source does now. The result's Sys method
// returns what it would after [os.Stat].
func (c *FS) Stat(name string) (fs.FileInfo, error) {
	path, err := c.locate(name, true)
	if err != nil {
		return nil, pathError("stat", name, err)
	}
	info, err := c.source.stat(path)
	return named(info, name), pathError("stat", name, err)
}

// Lstat is like [FS.Stat], but describes a symbolic link itself.
func (c *FS) Lstat(name string) (fs.FileInfo, error) {
	path, err := c.locate(name, false)
	if err != nil {
		return nil, pathError("lstat", name, err)
	}
	info, err := c.source.lstat(path)
	return named(info, name), pathError("lstat", name, err)
}

// ReadLink returns the target of the named symbolic link as it is written, even
// if that lies outside the root.
func (c *FS) ReadLink(name string) (string, error) {
	path, err := c.locate(name, false)
	if err != nil {
		return "", pathError("readlink", name, err)
	}
	target, err := c.source.readLink(path)
	return target, pathError("readlink", name, err)
}

// ReadDir lists the named directory, sorted by name. The caller owns the slice.
// Names and types are cached; an entry's Info method calls [FS.Lstat].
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
