package filestate

import (
	"syscall"

	"golang.org/x/sys/unix"
)

func refreshOpen(conn syscall.Conn) (err error) {
	// If the file has no descriptor, or is closed, its own Stat has the answer.
	if raw, rawErr := conn.SyscallConn(); rawErr == nil {
		_ = raw.Control(func(fd uintptr) { err = refresh(int(fd), "", unix.AT_EMPTY_PATH) })
	}
	return err
}

func refreshName(name string, followLink bool) error {
	flags := unix.AT_NO_AUTOMOUNT // as stat does
	if !followLink {
		flags |= unix.AT_SYMLINK_NOFOLLOW
	}
	return refresh(unix.AT_FDCWD, name, flags)
}

func refresh(dir int, name string, flags int) error {
	var status unix.Statx_t
	for {
		switch err := unix.Statx(dir, name, flags|unix.AT_STATX_FORCE_SYNC, unix.STATX_BASIC_STATS, &status); err {
		case unix.EINTR:
		case unix.ENOSYS, unix.EPERM, unix.EINVAL, unix.EOPNOTSUPP:
			return nil // before Linux 4.11, or in a sandbox that does not know statx
		default:
			return err
		}
	}
}
