//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"context"
	iofs "io/fs"
	"os"
	"syscall"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"

	"github.com/headstart/headstart/internal/caching/dirlist"
)

var kinds = map[iofs.FileMode]uint32{
	0:                                     syscall.S_IFREG,
	iofs.ModeDir:                          syscall.S_IFDIR,
	iofs.ModeSymlink:                      syscall.S_IFLNK,
	iofs.ModeNamedPipe:                    syscall.S_IFIFO,
	iofs.ModeSocket:                       syscall.S_IFSOCK,
	iofs.ModeDevice:                       syscall.S_IFBLK,
	iofs.ModeDevice | iofs.ModeCharDevice: syscall.S_IFCHR,
}

func (n *node) Readdir(context.Context) (fs.DirStream, syscall.Errno) {
	var entries []dirlist.Entry
	errno := n.pinned(func(fd int, _ *syscall.Stat_t) (err error) {
		if n.server.config.Shared {
			// The cache goes by name, and cannot say which directory it listed.
			entries, err = listPinned(fd)
		} else {
			entries, err = n.listCached()
		}
		return err
	})
	_, parent := n.Parent()
	if parent == nil {
		parent = &n.Inode
	}
	listing := []fuse.DirEntry{
		{Name: ".", Mode: syscall.S_IFDIR, Ino: n.StableAttr().Ino},
		{Name: "..", Mode: syscall.S_IFDIR, Ino: parent.StableAttr().Ino},
	}
	for _, e := range entries {
		listing = append(listing, fuse.DirEntry{Name: e.Name, Mode: kinds[e.Type], Ino: n.server.inodeNumber(n.identity.device, e.Inode)})
	}
	return fs.NewListDirStream(listing), errno
}

func listPinned(fd int) ([]dirlist.Entry, error) {
	dir, err := os.Open(procName(fd))
	if err != nil {
		return nil, err
	}
	defer dir.Close() //nolint:errcheck // only read from
	return dirlist.Read(dir)
}

func (n *node) listCached() ([]dirlist.Entry, error) {
	cached, err := n.server.config.Cache.ReadDir(n.path)
	entries := make([]dirlist.Entry, len(cached))
	for i, e := range cached {
		entries[i] = dirlist.Entry{Name: e.Name(), Type: e.Type(), Inode: e.(interface{ Inode() uint64 }).Inode()}
	}
	return entries, err
}
