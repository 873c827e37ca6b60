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
// above it. Pages stay cached from one open to the next, but for a one-stream
// model. Names and attributes cost nothing. This process serves the mount until unmount is called.
func Mount(model Model, source, mountpoint string) (unmount func() error, err error) {
	if source, err = filepath.Abs(source); err != nil {
		return nil, err
	}
	loopback, err := fs.NewLoopbackRoot(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	forever, largestRead := 24*time.Hour, 1<<20
	if model.OneStream {
		largestRead = kernelWindow // as under rclone
	}
	server, err := fs.Mount(mountpoint, &slowNode{loopback.(*fs.LoopbackNode), newDevice(model)}, &fs.Options{
		AttrTimeout:  &forever,
		EntryTimeout: &forever,
		MountOptions: fuse.MountOptions{
			FsName:        model.Name,
			Name:          "pbench",
			Options:       []string{"ro"},
			DirectMount:   true, // falls back to fusermount, which needs no root
			DisableSplice: true,
			MaxWrite:      largestRead, // bounds reads too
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
	device *device
}

func (n *slowNode) WrapChild(_ context.Context, child fs.InodeEmbedder) fs.InodeEmbedder {
	wrapped := *n
	wrapped.LoopbackNode = child.(*fs.LoopbackNode)
	return &wrapped
}

// Open avoids the loopback's own handle, which lets the kernel read the
// source directly.
func (n *slowNode) Open(context.Context, uint32) (fs.FileHandle, uint32, syscall.Errno) {
	file, err := os.Open(filepath.Join(n.RootData.Path, n.Path(nil)))
	if err != nil {
		return nil, 0, fs.ToErrno(err)
	}
	info, err := file.Stat()
	if err != nil {
		_ = file.Close()
		return nil, 0, fs.ToErrno(err)
	}
	flags := uint32(fuse.FOPEN_KEEP_CACHE)
	if n.device.schedule.model.OneStream {
		flags = 0
	}
	return &slowHandle{file, n.device, n.device.open(info.Size()), n.StableAttr().Ino}, flags, fs.OK
}

type slowHandle struct {
	file   *os.File
	device *device
	reader reader
	inode  uint64
}

// Read copies the data while the device is at work, so that the copy adds no time.
func (h *slowHandle) Read(_ context.Context, p []byte, off int64) (fuse.ReadResult, syscall.Errno) {
	defer h.device.await(h.reader.submit(extent{h.inode, off, off + int64(len(p))}))
	n, err := h.file.ReadAt(p, off)
	if err != nil && err != io.EOF {
		return nil, fs.ToErrno(err)
	}
	return fuse.ReadResultData(p[:n]), fs.OK
}

func (h *slowHandle) Release(context.Context) syscall.Errno { return fs.ToErrno(h.file.Close()) }
