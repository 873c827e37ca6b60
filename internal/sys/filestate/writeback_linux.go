package filestate

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// WritesBackRanges reports whether hints can write back a part of f, and start
// that early. Otherwise hints.WriteBack syncs the whole file.
func WritesBackRanges(f syscall.Conn) bool {
	var stat unix.Statfs_t
	if raw, err := f.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.Fstatfs(int(fd), &stat) })
	}
	return uint32(stat.Type) != unix.OVERLAYFS_SUPER_MAGIC
}
