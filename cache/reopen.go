package cache

import (
	"errors"
	"io/fs"
	"os"
	"sync/atomic"
	"syscall"

	"github.com/headstart/headstart/internal/sys"
	"github.com/headstart/headstart/internal/sys/filestate"
)

// Reopen returns a handle that shares f's blocks, and fetches missing ones through a
// descriptor of its own. A prefetcher needs that where each descriptor of the source is
// one stream from a server.
func (f *file) Reopen() (fs.File, error) {
	if f.closed.Load() || !f.fsys.table.share(f.ctl) {
		return nil, pathError("open", f.name, fs.ErrClosed)
	}
	// On a network mount the kernel's read-ahead is a bottleneck, and its copy is not wanted.
	info, err := f.ctl.file.Stat()
	remote := err == nil && !sys.OnLocalDisk(filestate.Of(info).Device)
	own, err := sys.Reopen(f.ctl.file, remote)
	if err != nil && remote {
		own, err = sys.Reopen(f.ctl.file, false)
	}
	if err != nil {
		f.fsys.table.release(f.ctl)
		return nil, pathError("open", f.name, err)
	}
	f.ctl.reopened.Add(1)
	again := &file{fsys: f.fsys, name: f.name, ctl: f.ctl, own: &ownDescriptor{file: own, ctl: f.ctl}}
	again.own.next.Store(-1)
	return again, nil
}

var errChanged = errors.New("the file has changed")

// An ownDescriptor is a further open of a cached file.
type ownDescriptor struct {
	file *os.File
	ctl  *control
	next atomic.Int64 // where the latest read ended
}

// ReadAt keeps another file's bytes out of the cache. A server may look the name up anew
// for any read that does not follow the one before, so the check comes after such a read.
func (d *ownDescriptor) ReadAt(p []byte, off int64) (int, error) {
	n, err := d.file.ReadAt(p, off)
	if errors.Is(err, syscall.EINVAL) { // a direct read that is not aligned
		return d.ctl.reader.ReadAt(p, off)
	}
	if d.next.Swap(off+int64(n)) != off {
		if info, err := filestate.FreshStat(d.file); err != nil || !d.ctl.version.current(info) {
			d.next.Store(-1)
			return 0, errChanged
		}
	}
	return n, err
}
