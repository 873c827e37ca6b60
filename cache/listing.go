package cache

import (
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"syscall"

	"github.com/headstart/headstart/internal/caching/dirlist"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/sys/filestate"
)

// list returns the entries of a directory. A listing is kept in blocks like the
// contents of a file, so it is within the budget and the policy ranks it.
func (c *FS) list(path string) ([]fs.DirEntry, error) {
	// Opening a FIFO would wait for a writer.
	if info, err := c.source.stat(path); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, syscall.ENOTDIR
	}
	f, err := c.source.open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read from
	return c.listOpen(path, f)
}

// listOpen is list for a directory that was opened under path, wherever it is now.
func (c *FS) listOpen(path string, f *os.File) ([]fs.DirEntry, error) {
	info, err := filestate.FreshStat(f)
	if err != nil {
		return nil, err
	}
	if listing := c.cachedListing(path, info); listing != nil {
		return c.decodeListing(path, listing), nil
	}
	return c.fetchListing(path, f, info)
}

// cachedListing returns nil unless all the blocks are there.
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

// fetchListing lists f, which info describes, and caches the result. It makes one
// read for all who ask for the same state of a directory at once.
func (c *FS) fetchListing(path string, f *os.File, info fs.FileInfo) ([]fs.DirEntry, error) {
	if !cacheable(info) {
		listing, err := c.readListing(f)
		if err != nil {
			return nil, err
		}
		return c.decodeListing(path, listing), nil
	}
	state := signatureOf(info)
	listing, err, _ := c.listings.Do(fmt.Sprint(state, path), func() (any, error) {
		state.awaitTick()
		listing, err := c.readListing(f)
		if err != nil {
			return nil, err
		}
		s := c.store
		s.lockAll()
		v := s.startLocked(path, info, eviction.Index, int64(len(listing)))
		s.unlockAll()
		s.write(v, listing, 0)
		s.release(v)
		return listing, nil
	})
	if err != nil {
		return nil, err
	}
	return c.decodeListing(path, listing.([]byte)), nil
}

// readListing encodes a directory as the number of its entries, and then the type,
// inode, name length and name of each.
func (c *FS) readListing(f *os.File) ([]byte, error) {
	// An attempt that failed may have left f part of the way through.
	if _, err := f.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	entries, err := dirlist.Read(f)
	if err != nil {
		return nil, err
	}
	listing := binary.AppendUvarint(nil, uint64(len(entries)))
	for _, e := range entries {
		listing = binary.AppendUvarint(listing, uint64(e.Type))
		listing = binary.AppendUvarint(listing, e.Inode)
		listing = binary.AppendUvarint(listing, uint64(len(e.Name)))
		listing = append(listing, e.Name...)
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
		kind, inode, length := number(), number(), number()
		entries[i] = &dirEntry{fsys: c, dir: dir, name: string(listing[:length]), kind: fs.FileMode(kind), inode: inode}
		listing = listing[length:]
	}
	return entries
}

type dirEntry struct {
	fsys      *FS
	dir, name string
	kind      fs.FileMode
	inode     uint64
}

// Inode serves the mount, whose listings state the number. It is 0 except on Linux.
func (e *dirEntry) Inode() uint64 { return e.inode }

func (e *dirEntry) Name() string               { return e.name }
func (e *dirEntry) IsDir() bool                { return e.kind.IsDir() }
func (e *dirEntry) Type() fs.FileMode          { return e.kind }
func (e *dirEntry) Info() (fs.FileInfo, error) { return e.fsys.Lstat(path.Join(e.dir, e.name)) }
func (e *dirEntry) String() string             { return fs.FormatDirEntry(e) }
