package replace

import (
	"errors"
	"os"
	"runtime"
	"strconv"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const descriptorDirectory = "/proc/self/fd/"

// canLinkUnnamed is false in a chroot without /proc, where an unnamed file
// might never get a name.
var canLinkUnnamed = sync.OnceValue(func() bool { return unix.Access(descriptorDirectory, unix.X_OK) == nil })

func createUnnamed(dir string) (*os.File, error) {
	if !canLinkUnnamed() {
		return nil, errors.ErrUnsupported
	}
	// os.OpenFile would spend five more system calls offering the file to the poller.
	fd, err := unix.Open(dir, unix.O_TMPFILE|unix.O_RDWR|unix.O_CLOEXEC, privateMode)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), dir), nil
}

func linkUnnamed(f *os.File, name string) error {
	return withDescriptor(f, func(fd int) error {
		// The direct way needs Linux 6.10 or a privilege.
		err := unix.Linkat(fd, "", unix.AT_FDCWD, name, unix.AT_EMPTY_PATH)
		if errors.Is(err, unix.ENOENT) {
			err = unix.Linkat(unix.AT_FDCWD, descriptorDirectory+strconv.Itoa(fd), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
		}
		return err
	})
}

func closeCopy(f *os.File) error {
	return withDescriptor(f, func(fd int) error {
		duplicate, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
		if err != nil {
			return err
		}
		if err := unix.Close(duplicate); !errors.Is(err, unix.EINTR) {
			return err
		}
		return nil
	})
}

func renameExclusive(from, to string) error {
	return uninterrupted(func() error {
		return unix.Renameat2(unix.AT_FDCWD, from, unix.AT_FDCWD, to, unix.RENAME_NOREPLACE)
	})
}

func setTimes(f *os.File, access, modify time.Time) (err error) {
	var times [2]unix.Timespec
	for i, t := range [...]time.Time{access, modify} {
		if times[i], err = unix.TimeToTimespec(t); err != nil {
			return err
		}
	}
	return withDescriptor(f, func(fd int) error {
		// This is futimens: a null path, which x/sys has no way to pass.
		_, _, errno := unix.Syscall6(unix.SYS_UTIMENSAT, uintptr(fd), 0, uintptr(unsafe.Pointer(&times)), 0, 0, 0)
		if errno != 0 {
			return errno
		}
		return nil
	})
}

// syncFileSystem trusts only local file systems. On FUSE, for one, syncfs
// returns without having asked the server.
func syncFileSystem(f *os.File) error {
	return withDescriptor(f, func(fd int) error {
		var stat unix.Statfs_t
		if err := unix.Fstatfs(fd, &stat); err != nil {
			return err
		}
		switch uint32(stat.Type) {
		case unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC, unix.F2FS_SUPER_MAGIC,
			unix.TMPFS_MAGIC, unix.OVERLAYFS_SUPER_MAGIC:
			if err := unix.Syncfs(fd); err != nil {
				return err
			}
			// Without a journal, ext4 writes its last metadata after it has flushed the
			// drive's cache. Any fsync flushes that once more.
			return unix.Fsync(fd)
		}
		return errors.ErrUnsupported
	})
}

func syncAll(f *os.File) error {
	if f == nil {
		unix.Sync()
		return nil
	}
	return withDescriptor(f, unix.Syncfs)
}

func withDescriptor(f *os.File, call func(fd int) error) error {
	defer runtime.KeepAlive(f)
	return uninterrupted(func() error { return call(int(f.Fd())) })
}

// uninterrupted repeats a call that a signal cut short, as the runtime's own
// signals can on network file systems.
func uninterrupted(call func() error) error {
	for {
		if err := call(); !errors.Is(err, unix.EINTR) {
			return err
		}
	}
}
