package netmount

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

func checkFUSE() error {
	device, err := os.OpenFile("/dev/fuse", os.O_RDWR, 0)
	if err != nil {
		return fmt.Errorf("FUSE is unavailable: %w", err)
	}
	return device.Close()
}

// childAttributes keep Ctrl-C from a program, so that it is stopped in good
// order, and end it if this process dies.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
}

func socketPair() (ours conn, theirs *os.File, err error) {
	fds, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, nil, os.NewSyscallError("socketpair", err)
	}
	file, theirs := os.NewFile(uintptr(fds[0]), "relay"), os.NewFile(uintptr(fds[1]), "socket")
	defer file.Close() //nolint:errcheck // FileConn has made its own copy
	c, err := net.FileConn(file)
	if err != nil {
		_ = theirs.Close()
		return nil, nil, err
	}
	return c.(*net.UnixConn), theirs, nil
}

// isMountpoint also holds for a mount whose client has died.
func isMountpoint(dir string) bool {
	var inner, outer unix.Stat_t
	if err := unix.Stat(dir, &inner); err != nil {
		return err == unix.ENOTCONN
	}
	return unix.Stat(filepath.Dir(dir), &outer) == nil && inner.Dev != outer.Dev
}
