//go:build unix

package gzfile

import (
	"os"
	"syscall"
)

// openInput spares the system calls with which os.Open offers a file to the poller.
func openInput(name string, followLinks bool) (*os.File, error) {
	flags := syscall.O_RDONLY | syscall.O_CLOEXEC | syscall.O_NOCTTY
	if !followLinks {
		flags |= syscall.O_NOFOLLOW
	}
	for {
		switch fd, err := syscall.Open(name, flags, 0); err {
		case nil:
			return os.NewFile(uintptr(fd), name), nil
		case syscall.EINTR:
		default:
			return nil, err
		}
	}
}
