package sys

import (
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// OnLocalDisk reports whether a device number is that of a block device. Network and FUSE
// file systems have none, and are given numbers with a major of 0.
func OnLocalDisk(device uint64) bool { return unix.Major(device) != 0 }

// Reopen opens f again for reading, whatever its name is by now. Reads of a direct file
// bypass the page cache. A server may still go by the name, and answer with another file.
func Reopen(f *os.File, direct bool) (*os.File, error) {
	conn, err := f.SyscallConn()
	if err != nil {
		return nil, err
	}
	flags, other := unix.O_RDONLY|unix.O_CLOEXEC|unix.O_LARGEFILE, -1
	if direct {
		flags |= unix.O_DIRECT
	}
	// Not by os.Open, which would add a FUSE file to the poller: Close then waits for reads.
	var openErr error
	err = conn.Control(func(fd uintptr) {
		for openErr = unix.EINTR; openErr == unix.EINTR; {
			other, openErr = unix.Open("/proc/self/fd/"+strconv.Itoa(int(fd)), flags, 0)
		}
	})
	if err != nil {
		return nil, err
	}
	if openErr != nil {
		return nil, openErr
	}
	return os.NewFile(uintptr(other), f.Name()), nil
}
