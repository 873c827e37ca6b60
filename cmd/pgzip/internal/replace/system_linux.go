package replace

import (
	"errors"
	"fmt"
	"os"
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

// awaitWrites reports the write errors of one file without flushing the drive's
// cache. It does not see through overlayfs.
func awaitWrites(f *os.File) error {
	return withDescriptor(f, func(fd int) error {
		return unix.SyncFileRange(fd, 0, 0, unix.SYNC_FILE_RANGE_WRITE_AND_WAIT)
	})
}

func syncFileSystem(f *os.File) bool {
	var stat unix.Statfs_t
	if withDescriptor(f, func(fd int) error { return unix.Fstatfs(fd, &stat) }) != nil {
		return false
	}
	useful, trusted := judgeSyncfs(uint32(stat.Type), kernelVersion())
	return useful && withDescriptor(f, unix.Syncfs) == nil && trusted
}

// judgeSyncfs says whether syncfs writes the files of a kind of file system, which
// leaves little for their own syncs, and whether it may also replace those.
func judgeSyncfs(magic uint32, kernel version) (useful, trusted bool) {
	switch magic {
	case unix.TMPFS_MAGIC: // there is no write-back to fail
		return true, true
	case unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC: // syncfs(2): it reports failed write-back from 5.8
		return true, kernel.atLeast(5, 8)
	case unix.BTRFS_SUPER_MAGIC: // its data can be found only after a commit, whose error was dropped before 5.17
		return true, kernel.atLeast(5, 17)
	case unix.OVERLAYFS_SUPER_MAGIC: // errors are recorded on the upper file system, and looked up on the overlay
		return true, false
	case unix.F2FS_SUPER_MAGIC: // it can be mounted without the checkpoints that syncfs relies on
		return true, false
	}
	return false, false // on FUSE, for one, syncfs returns without having asked the server
}

type version struct{ major, minor int }

func (v version) atLeast(major, minor int) bool {
	return v.major > major || v.major == major && v.minor >= minor
}

// kernelVersion is 0.0 if unknown.
var kernelVersion = sync.OnceValue(func() (v version) {
	var name unix.Utsname
	if unix.Uname(&name) == nil {
		_, _ = fmt.Sscanf(unix.ByteSliceToString(name.Release[:]), "%d.%d", &v.major, &v.minor)
	}
	return v
})

func syncAround(name string) error {
	f, err := os.Open(name)
	if err != nil {
		unix.Sync()
		return nil
	}
	defer func() { _ = f.Close() }()
	if err := withDescriptor(f, unix.Syncfs); err != nil {
		return err
	}
	return f.Sync()
}
