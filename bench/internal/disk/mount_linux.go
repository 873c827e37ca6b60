package disk

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"
)

// Mount shows the folder source, read-only, at mountpoint, with opens and
// reads delayed by the model. The kernel's own page cache and read-ahead stand
// above it, and pages stay cached from one open to the next. Names and
// attributes cost nothing. This process serves the mount until unmount is called.
func Mount(model Model, source, mountpoint string) (unmount func() error, err error) {
	if source, err = filepath.Abs(source); err != nil {
		return nil, err
	}
	loopback, err := fs.NewLoopbackRoot(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	forever := 24 * time.Hour
	server, err := fs.Mount(mountpoint, &slowNode{loopback.(*fs.LoopbackNode), newDevice(model), model.Latency}, &fs.Options{
		AttrTimeout:  &forever,
		EntryTimeout: &forever,
		MountOptions: fuse.MountOptions{
			FsName:        model.Name,
			Name:          "pbench",
			Options:       []string{"ro"},
			DirectMount:   true, // falls back to fusermount, which needs no root
			DisableSplice: true,
			MaxWrite:      1 << 20, // bounds reads too
			MaxBackground: adviceBacklog,
		},
	})
	if err != nil {
		return nil, fmt.Errorf("cannot mount the %s model with FUSE: %s", model.Name, strings.TrimSpace(err.Error()))
	}
	return server.Unmount, nil
}

type slowNode struct {
	*fs.LoopbackNode
	device  *device
	latency time.Duration
}

func (n *slowNode) WrapChild(_ context.Context, child fs.InodeEmbedder) fs.InodeEmbedder {
	wrapped := *n
	wrapped.LoopbackNode = child.(*fs.LoopbackNode)
	return &wrapped
}

// Open avoids the loopback's own handle, which lets the kernel read the
// source directly.
func (n *slowNode) Open(context.Context, uint32) (fs.FileHandle, uint32, syscall.Errno) {
	n.device.sleep(n.latency)
	file, err := os.Open(filepath.Join(n.RootData.Path, n.Path(nil)))
	if err != nil {
		return nil, 0, fs.ToErrno(err)
	}
	return &slowHandle{file, n.device, n.StableAttr().Ino}, fuse.FOPEN_KEEP_CACHE, fs.OK
}

type slowHandle struct {
	file   *os.File
	device *device
	inode  uint64
}

// Read copies the data while the device is at work, so that the copy adds no time.
func (h *slowHandle) Read(_ context.Context, p []byte, off int64) (fuse.ReadResult, syscall.Errno) {
	defer h.device.await(h.device.submit(extent{h.inode, off, off + int64(len(p))}))
	n, err := h.file.ReadAt(p, off)
	if err != nil && err != io.EOF {
		return nil, fs.ToErrno(err)
	}
	return fuse.ReadResultData(p[:n]), fs.OK
}

func (h *slowHandle) Release(context.Context) syscall.Errno { return fs.ToErrno(h.file.Close()) }
