package cache

import (
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// file is one reader's handle on a cached file.
type file struct {
	fsys   *FS
	name   string
	ctl    *control
	own    *ownDescriptor // nil unless it comes from Reopen
	closed atomic.Bool

	// resumeAt is where the latest read to stop inside a block did so. A read that
	// goes on from there is the same use of that block, or else a scan with a small
	// buffer would look like reuse.
	resumeAt atomic.Int64

	mu     sync.Mutex // orders Read and Seek on this handle; ReadAt does not take it
	offset int64
}

func (f *file) ReadAt(p []byte, off int64) (int, error) {
	switch {
	case f.closed.Load():
		return 0, pathError("read", f.name, fs.ErrClosed)
	case off < 0:
		return 0, pathError("read", f.name, fs.ErrInvalid)
	}
	n, err := f.readAt(p, off)
	if err != nil && err != io.EOF {
		err = pathError("read", f.name, err)
	}
	return n, err
}

// readAt takes what lies within the stated size from the cache, fetching as it
// goes. The rest, and everything once the version is retired, comes from the source.
func (f *file) readAt(p []byte, off int64) (n int, err error) {
	s, v := f.fsys.store, f.ctl.version
	stated := int(min(int64(len(p)), max(v.size-off, 0)))
	resumed := off > 0 && off == f.resumeAt.Load()
	for n < stated && !v.retired.Load() {
		n += s.read(v, p[n:stated], off+int64(n), resumed && n == 0)
		if n == stated {
			break
		}
		fetched, err := s.fetch(v, f.source(), p[n:stated], off+int64(n))
		n += fetched
		f.fsys.table.sweep(f.ctl, fetched, off+int64(n))
		// A fault in the rest of the last block, which was not asked for, does not count.
		if err != nil && n < stated {
			return n, err
		}
	}
	if end := off + int64(n); end < v.size && end%s.blockSize != 0 {
		f.resumeAt.Store(end)
	}
	switch {
	case n == len(p):
		return n, nil
	case v.endSeen.Load() && !v.retired.Load():
		return n, io.EOF
	}
	rest, err := f.source().ReadAt(p[n:], off+int64(n))
	return n + rest, err
}

func (f *file) source() io.ReaderAt {
	if f.own != nil {
		return f.own
	}
	return f.ctl.reader
}

func (f *file) Read(p []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	n, err := f.ReadAt(p, f.offset)
	f.offset += int64(n)
	if n > 0 && err == io.EOF {
		err = nil
	}
	return n, err
}

func (f *file) Seek(offset int64, whence int) (int64, error) {
	if f.closed.Load() {
		return 0, pathError("seek", f.name, fs.ErrClosed)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	switch whence {
	case io.SeekStart:
	case io.SeekCurrent:
		offset += f.offset
	case io.SeekEnd:
		size, err := f.size()
		if err != nil {
			return 0, pathError("seek", f.name, err)
		}
		offset += size
	default:
		offset = -1
	}
	if offset < 0 {
		return 0, pathError("seek", f.name, fs.ErrInvalid)
	}
	f.offset = offset
	return offset, nil
}

func (f *file) size() (int64, error) {
	if v := f.ctl.version; !v.retired.Load() {
		return v.size, nil
	}
	info, err := f.ctl.file.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f *file) Stat() (fs.FileInfo, error) {
	if f.closed.Load() {
		return nil, pathError("stat", f.name, fs.ErrClosed)
	}
	return statAs(f.ctl.file, f.name)
}

// Refresh serves the mount, whose readers follow a file as it grows. It is Stat with
// the server's answer. If the file has changed, reads go to the source from now on.
func (f *file) Refresh() (fs.FileInfo, error) {
	info, err := filestate.FreshStat(f.ctl.file)
	if v := f.ctl.version; err == nil && !v.retired.Load() && !v.current(info) {
		f.fsys.store.retire(v)
	}
	return named(info, f.name), pathError("stat", f.name, err)
}

func (f *file) Close() error {
	if f.closed.Swap(true) {
		return pathError("close", f.name, fs.ErrClosed)
	}
	if f.own != nil {
		_ = f.own.file.Close() // only read from
		f.ctl.reopened.Add(-1)
	}
	f.fsys.table.release(f.ctl)
	return nil
}

// plainFile is a file that is not cached.
type plainFile struct {
	*os.File
	name string
}

func (f *plainFile) Stat() (fs.FileInfo, error) { return statAs(f.File, f.name) }

// Refresh is Stat with the server's answer.
func (f *plainFile) Refresh() (fs.FileInfo, error) { return filestate.FreshStat(f) }
