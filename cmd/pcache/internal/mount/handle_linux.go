//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"context"
	"errors"
	"io"
	iofs "io/fs"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/headstart/headstart/prefetch"
)

// largeFile is the size from which a file bypasses the kernel's page cache, so that
// a scan pushes nothing out of that either. The price is a request for each read
// call, however small, which is why ordinary files do not.
const largeFile = 8 << 20

// A handle is one open of a regular file.
type handle struct {
	node       *node
	file       *guardedFile
	stamp      stamp // no newer than its bytes
	direct     bool  // it bypasses the kernel's page cache
	ahead      *readAhead
	unrecorded atomic.Int64 // bytes read since Config.Record was last told
}

var _ interface {
	fs.FileReader
	fs.FileFlusher
	fs.FileReleaser
} = (*handle)(nil)

func (n *node) Open(_ context.Context, flags uint32) (fs.FileHandle, uint32, syscall.Errno) {
	if flags&syscall.O_ACCMODE != syscall.O_RDONLY {
		return nil, 0, syscall.EROFS
	}
	var h *handle
	// Pinning first keeps us from waiting on a FIFO that has taken the file's place.
	errno := n.pinned(func(_ int, before *syscall.Stat_t) error {
		f, err := n.server.config.Cache.Open(n.path)
		if err != nil {
			return err
		}
		if h, err = n.newHandle(f, stampOf(before)); err != nil {
			_ = f.Close() // only read from
		}
		return err
	})
	if errno != 0 {
		return nil, 0, errno
	}
	var mode uint32
	if h.direct {
		mode |= fuse.FOPEN_DIRECT_IO
	}
	if n.server.config.Record == nil {
		mode |= fuse.FOPEN_NOFLUSH
	}
	return h, mode, 0
}

// newHandle takes the stamp from before f was opened. One from afterwards could
// be newer than the bytes that the cache serves through f.
func (n *node) newHandle(f iofs.File, before stamp) (*handle, error) {
	info, err := f.Stat() // the cache has just asked the server
	if err != nil {
		return nil, err
	}
	st := info.Sys().(*syscall.Stat_t)
	regular, ok := f.(cachedFile)
	if !ok || identityOf(st) != n.identity {
		return nil, syscall.ESTALE
	}
	h := &handle{node: n, file: &guardedFile{cachedFile: regular}, stamp: before}
	if err := n.refresh(stampOf(st)); err != nil {
		return nil, err
	}
	// Older kernels refuse to map a direct file. One that states no size may yet hold bytes.
	mappable := n.server.fuse.KernelSettings().Flags64()&fuse.CAP_DIRECT_IO_ALLOW_MMAP != 0
	h.direct = mappable && (st.Size >= largeFile || st.Size == 0)
	h.ahead = &readAhead{src: h.file, size: st.Size, opts: n.server.config.Prefetch, slots: n.server.prefetchers}
	return h, nil
}

func (h *handle) Read(_ context.Context, dest []byte, off int64) (fuse.ReadResult, syscall.Errno) {
	h.node.mu.Lock()
	outdated := h.node.opened != h.stamp
	toldSize := h.node.told.size
	h.node.mu.Unlock()
	// What was read ahead before a change must not reach the pages shared with later opens.
	src := io.ReaderAt(h.ahead)
	if outdated {
		src = h.file
	}
	n, err := src.ReadAt(dest, off)
	// The cache ends a file where it ended at the open. That is in doubt if the kernel has
	// since been told of more, or if a reader that bypasses the kernel asks at the very end.
	if end := off + int64(n); err == io.EOF && (end < toldSize || (h.direct && n == 0)) {
		if _, failure := h.file.Refresh(); failure == nil {
			var more int
			more, err = h.file.ReadAt(dest[n:], end)
			n += more
		}
	}
	// The page cache would take a short answer for the end of the file.
	if err != nil && err != io.EOF && (n == 0 || !h.direct) {
		return nil, errnoOf(err)
	}
	h.unrecorded.Add(int64(n))
	return fuse.ReadResultData(dest[:n]), 0
}

// Flush comes before close returns, and so keeps a trace in the order of the reads.
func (h *handle) Flush(context.Context) syscall.Errno {
	if record, n := h.node.server.config.Record, h.unrecorded.Swap(0); record != nil && n > 0 {
		record(h.node.path, n)
	}
	return 0
}

func (h *handle) Release(ctx context.Context) syscall.Errno {
	h.Flush(ctx) //nolint:errcheck // never fails; a memory map reads after the last close
	h.ahead.Close()
	return errnoOf(h.file.Close())
}

// A cachedFile is a regular file that the cache has opened.
type cachedFile interface {
	iofs.File
	io.ReaderAt
	// Refresh is Stat with the server's answer. Later reads show the changes that it finds.
	Refresh() (iofs.FileInfo, error)
}

// guardedFile makes Close wait for the reads that a stopped prefetcher leaves in flight.
type guardedFile struct {
	cachedFile
	mu sync.RWMutex
}

func (f *guardedFile) ReadAt(p []byte, off int64) (int, error) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.cachedFile.ReadAt(p, off)
}

// Reopen is for the prefetcher.
func (f *guardedFile) Reopen() (iofs.File, error) {
	reopener, ok := f.cachedFile.(prefetch.Reopener)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	again, err := reopener.Reopen()
	if err != nil {
		return nil, err
	}
	return &guardedFile{cachedFile: again.(cachedFile)}, nil
}

func (f *guardedFile) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.cachedFile.Close()
}
