package gzfile

import (
	"io/fs"
	"syscall"

	"golang.org/x/sys/unix"
)

// setKernelReadAhead says whether the kernel may read more of an open file than is asked for.
func setKernelReadAhead(file fs.File, on bool) {
	advice := unix.FADV_RANDOM
	if on {
		advice = unix.FADV_NORMAL
	}
	if conn, ok := file.(syscall.Conn); ok {
		if raw, err := conn.SyscallConn(); err == nil {
			_ = raw.Control(func(fd uintptr) { _ = unix.Fadvise(int(fd), 0, 0, advice) }) // it is only advice
		}
	}
}
