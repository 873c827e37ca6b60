//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"errors"
	"fmt"
	iofs "io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// identity tells an inode from another that takes its name.
type identity struct {
	device, inode uint64
	kind          uint32
}

func identityOf(st *syscall.Stat_t) identity {
	return identity{uint64(st.Dev), st.Ino, st.Mode & syscall.S_IFMT} //nolint:unconvert // narrower on some systems
}

// A statFunc is the plain Stat, which the kernel may answer from its cache, or freshStat.
type statFunc func(*os.File) (iofs.FileInfo, error)

func freshStat(f *os.File) (iofs.FileInfo, error) { return filestate.FreshStat(f) }

// pin calls use with a descriptor of what a name is now. Such a descriptor
// follows no link at the end, opens no device, and costs the source no request.
func pin(dir int, name string, stat statFunc, use func(fd int, st *syscall.Stat_t) error) error {
	const flags = unix.O_PATH | unix.O_NOFOLLOW | unix.O_CLOEXEC
	fd, err := unix.Openat(dir, name, flags, 0)
	for errors.Is(err, unix.EINTR) {
		fd, err = unix.Openat(dir, name, flags, 0)
	}
	if err != nil {
		return err
	}
	f := os.NewFile(uintptr(fd), name)
	defer f.Close() //nolint:errcheck // never read or written
	info, err := stat(f)
	if err != nil {
		return err
	}
	return use(fd, info.Sys().(*syscall.Stat_t))
}

// pinned calls use with a descriptor of the node's own inode, if that is still at its path.
func (n *node) pinned(use func(fd int, st *syscall.Stat_t) error) syscall.Errno {
	return n.pinnedBy((*os.File).Stat, use)
}

func (n *node) pinnedBy(stat statFunc, use func(fd int, st *syscall.Stat_t) error) syscall.Errno {
	found := false
	errno := errnoOf(pin(n.server.source, n.path, stat, func(fd int, st *syscall.Stat_t) error {
		found = true
		if identityOf(st) != n.identity {
			return syscall.ESTALE
		}
		return use(fd, st)
	}))
	if !found && errno == syscall.ENOTDIR { // a directory on the way has been replaced
		return syscall.ESTALE
	}
	return errno
}

// procName names a pinned inode for the calls that refuse its descriptor.
func procName(fd int) string { return fmt.Sprint("/proc/self/fd/", fd) }

// errnoOf returns what to tell the kernel of an error: 0 for nil.
func errnoOf(err error) syscall.Errno {
	if errno, ok := errors.AsType[syscall.Errno](err); ok || err == nil {
		return errno
	}
	if errors.Is(err, iofs.ErrPermission) {
		return syscall.EACCES
	}
	return syscall.EIO
}
