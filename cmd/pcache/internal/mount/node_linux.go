//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"context"
	"errors"
	"hash/maphash"
	"math/bits"
	"os"
	"path"
	"sync"
	"syscall"

	"github.com/hanwen/go-fuse/v2/fs"
	"github.com/hanwen/go-fuse/v2/fuse"
	"golang.org/x/sys/unix"
)

const (
	accessACL  = "system.posix_acl_access"
	defaultACL = "system.posix_acl_default"
)

// A node is one inode of the source under one path. Hard links are separate
// nodes with one inode number, since priority goes by path.
type node struct {
	fs.Inode
	server   *Server
	path     string // as the cache names it
	identity identity

	mu     sync.Mutex
	told   stamp // what the kernel was last told
	opened stamp // what the latest open found
}

var _ interface {
	fs.NodeLookuper
	fs.NodeGetattrer
	fs.NodeAccesser
	fs.NodeOpener
	fs.NodeOpendirer
	fs.NodeReaddirer
	fs.NodeReadlinker
	fs.NodeGetxattrer
	fs.NodeStatfser
	fs.NodeIoctler
} = (*node)(nil)

// A stamp holds the attributes that show a change to a file.
type stamp struct {
	rights            rights
	size              int64
	modified, changed syscall.Timespec
}

type rights struct{ mode, user, group uint32 }

func stampOf(st *syscall.Stat_t) stamp {
	return stamp{rights{st.Mode, st.Uid, st.Gid}, st.Size, st.Mtim, st.Ctim}
}

// tell fills in attributes for the kernel.
func (n *node) tell(st *syscall.Stat_t, out *fuse.Attr) {
	out.FromStat(st)
	if n.IsRoot() && n.server.Barrier() != "" {
		out.Uid, out.Mode = n.server.owner, syscall.S_IFDIR|syscall.S_IRUSR|syscall.S_IXUSR
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.told = stampOf(st)
}

func (n *node) Lookup(ctx context.Context, name string, out *fuse.EntryOut) (*fs.Inode, syscall.Errno) {
	var child *node
	errno := n.pinned(func(dir int, _ *syscall.Stat_t) error {
		return pin(dir, name, (*os.File).Stat, func(_ int, st *syscall.Stat_t) error {
			child = n.child(ctx, name, identityOf(st))
			child.tell(st, &out.Attr)
			return nil
		})
	})
	if errno != 0 {
		return nil, errno
	}
	return &child.Inode, 0
}

func (n *node) child(ctx context.Context, name string, id identity) *node {
	if known := n.GetChild(name); known != nil && known.Operations().(*node).identity == id {
		return known.Operations().(*node)
	}
	child := &node{server: n.server, path: path.Join(n.path, name), identity: id}
	n.NewInode(ctx, child, fs.StableAttr{
		Mode: id.kind,
		Ino:  n.server.inodeNumber(id.device, id.inode),
		// The parent counts too: the kernel allows a directory only one.
		Gen: maphash.String(n.server.seed, name) ^ maphash.Comparable(n.server.seed, n.StableAttr()),
	})
	return child
}

// inodeNumber keeps apart the file systems mounted below the source, which reuse its numbers.
func (s *Server) inodeNumber(device, inode uint64) uint64 {
	return inode ^ bits.RotateLeft64(device^s.device, 32)
}

// Getattr asks the server, since programs such as tail decide from the answer whether
// a file has changed. The kernel keeps it, so this is not a round trip for each read.
func (n *node) Getattr(_ context.Context, f fs.FileHandle, out *fuse.AttrOut) syscall.Errno {
	out.SetTimeout(recheckInterval)
	if h, ok := f.(*handle); ok { // the file may have lost its name
		info, err := h.file.Refresh()
		if err == nil {
			n.tell(info.Sys().(*syscall.Stat_t), &out.Attr)
		}
		return errnoOf(err)
	}
	return n.pinnedBy(freshStat, func(_ int, st *syscall.Stat_t) error {
		n.tell(st, &out.Attr)
		return nil
	})
}

// Access is called only for the owner: the kernel itself checks a shared mount. The
// library would answer from the mode alone, but an open depends on the source's verdict.
func (n *node) Access(_ context.Context, mask uint32) syscall.Errno {
	return n.pinned(func(fd int, _ *syscall.Stat_t) error {
		err := unix.Faccessat2(unix.AT_FDCWD, procName(fd), mask, unix.AT_EACCESS)
		if errors.Is(err, unix.ENOSYS) || errors.Is(err, unix.EPERM) { // before Linux 5.8, or in a sandbox
			err = unix.Access(procName(fd), mask)
		}
		if err == nil && mask&unix.R_OK != 0 { // the cache must be able to read the directories on the way
			_, err = n.server.config.Cache.Lstat(n.path)
		}
		return err
	})
}

// Opendir is the last point at which the kernel recovers from ESTALE.
func (n *node) Opendir(context.Context) syscall.Errno {
	return n.pinned(func(_ int, st *syscall.Stat_t) error { return n.refresh(stampOf(st)) })
}

// refresh is called with what an open has found, and corrects the kernel's attributes.
func (n *node) refresh(now stamp) error {
	n.mu.Lock()
	told := n.told
	n.opened = now
	n.mu.Unlock()
	if told != now {
		_ = n.NotifyContent(-1, 0) // attributes only; it fails if the kernel holds none
	}
	if n.server.config.Shared && told.rights != now.rights {
		return syscall.ESTALE // the kernel checked rights that no longer hold
	}
	return nil
}

func (n *node) Readlink(context.Context) ([]byte, syscall.Errno) {
	target := make([]byte, unix.PathMax)
	errno := n.pinned(func(fd int, _ *syscall.Stat_t) error {
		length, err := unix.Readlinkat(fd, "", target)
		target = target[:max(length, 0)]
		return err
	})
	return target, errno
}

// Getxattr gives the kernel the ACLs that it needs to check a shared mount.
func (n *node) Getxattr(_ context.Context, name string, dest []byte) (uint32, syscall.Errno) {
	if name != accessACL && name != defaultACL {
		return 0, syscall.ENODATA
	}
	var length int
	errno := n.pinned(func(fd int, _ *syscall.Stat_t) (err error) {
		length, err = unix.Getxattr(procName(fd), name, dest)
		return err
	})
	if errno == syscall.EOPNOTSUPP {
		errno = syscall.ENODATA
	}
	return uint32(max(length, 0)), errno
}

func (n *node) Statfs(_ context.Context, out *fuse.StatfsOut) syscall.Errno {
	var st syscall.Statfs_t
	err := syscall.Fstatfs(n.server.source, &st)
	out.FromStatfsT(&st)
	return errnoOf(err)
}
