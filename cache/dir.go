package cache

import (
	"io"
	"io/fs"
	"os"
	"sync"
	"syscall"
)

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
		entries, err := d.fsys.listOpen(d.path, d.file)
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
