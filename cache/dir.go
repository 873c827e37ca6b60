package cache

import (
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"syscall"

	"github.com/headstart/headstart/internal/policy"
)

// list returns the entries of a directory. A listing is kept in blocks like the
// contents of a file, so it is within the budget and the policy ranks it.
func (c *FS) list(path string) ([]fs.DirEntry, error) {
	info, err := c.source.stat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() {
		return nil, syscall.ENOTDIR
	}
	listing := c.cachedListing(path, info)
	if listing == nil {
		if listing, err = c.sharedListing(path, info); err != nil {
			return nil, err
		}
	}
	return c.decodeListing(path, listing), nil
}

func (c *FS) cachedListing(path string, info fs.FileInfo) []byte {
	v := c.store.find(path, info)
	if v == nil {
		return nil
	}
	defer c.store.release(v)
	listing := make([]byte, v.size)
	if c.store.read(v, listing, 0, false) < len(listing) {
		return nil
	}
	return listing
}

// sharedListing makes one read for all who ask for the same state of a directory at once.
func (c *FS) sharedListing(path string, info fs.FileInfo) ([]byte, error) {
	if !cacheable(info) {
		return c.readListing(path)
	}
	listing, err, _ := c.listings.Do(fmt.Sprint(signatureOf(info), path), func() (any, error) {
		signatureOf(info).settle()
		listing, err := c.readListing(path)
		if err != nil {
			return nil, err
		}
		s := c.store
		s.lockAll()
		v := s.startLocked(path, info, policy.Index, int64(len(listing)))
		s.unlockAll()
		s.write(v, listing, 0)
		s.release(v)
		return listing, nil
	})
	if err != nil {
		return nil, err
	}
	return listing.([]byte), nil
}

// readListing encodes a directory as the number of its entries, and then the type,
// name length and name of each.
func (c *FS) readListing(path string) ([]byte, error) {
	f, err := c.source.open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read from
	entries, err := f.ReadDir(-1)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	listing := binary.AppendUvarint(nil, uint64(len(entries)))
	for _, e := range entries {
		listing = binary.AppendUvarint(listing, uint64(e.Type()))
		listing = binary.AppendUvarint(listing, uint64(len(e.Name())))
		listing = append(listing, e.Name()...)
	}
	c.store.countSourceRead(len(listing))
	return listing, nil
}

func (c *FS) decodeListing(dir string, listing []byte) []fs.DirEntry {
	number := func() uint64 {
		x, n := binary.Uvarint(listing)
		listing = listing[n:]
		return x
	}
	entries := make([]fs.DirEntry, number())
	for i := range entries {
		kind, length := number(), number()
		entries[i] = &dirEntry{c, dir, string(listing[:length]), fs.FileMode(kind)}
		listing = listing[length:]
	}
	return entries
}

type dirEntry struct {
	fsys      *FS
	dir, name string
	kind      fs.FileMode
}

func (e *dirEntry) Name() string               { return e.name }
func (e *dirEntry) IsDir() bool                { return e.kind.IsDir() }
func (e *dirEntry) Type() fs.FileMode          { return e.kind }
func (e *dirEntry) Info() (fs.FileInfo, error) { return e.fsys.Lstat(path.Join(e.dir, e.name)) }
func (e *dirEntry) String() string             { return fs.FormatDirEntry(e) }

// dir is an open directory. It is listed at the first ReadDir.
type dir struct {
	fsys       *FS
	name, path string
	file       *os.File

	mu             sync.Mutex
	listed, closed bool
	unread         []fs.DirEntry
}

func (d *dir) Stat() (fs.FileInfo, error) { return statAs(d.file, d.name) }
func (d *dir) Read([]byte) (int, error)   { return 0, pathError("read", d.name, syscall.EISDIR) }

func (d *dir) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.closed = true
	return pathError("close", d.name, d.file.Close())
}

func (d *dir) ReadDir(n int) ([]fs.DirEntry, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return nil, pathError("readdir", d.name, fs.ErrClosed)
	}
	if !d.listed {
		entries, err := d.fsys.list(d.path)
		if err != nil {
			return nil, pathError("readdir", d.name, err)
		}
		d.listed, d.unread = true, entries
	}
	if n <= 0 {
		n = len(d.unread)
	} else if len(d.unread) == 0 {
		return nil, io.EOF
	}
	n = min(n, len(d.unread))
	entries := d.unread[:n:n]
	d.unread = d.unread[n:]
	return entries, nil
}
