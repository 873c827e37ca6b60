package hints

import (
	"errors"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

func sequential(fd uintptr) error {
	return unix.Fadvise(int(fd), 0, 0, unix.FADV_SEQUENTIAL)
}

func willNeed(fd uintptr, off, n int64) error {
	return unix.Fadvise(int(fd), off, n, unix.FADV_WILLNEED)
}

func dontNeed(fd uintptr, off, n int64) error {
	return unix.Fadvise(int(fd), off, n, unix.FADV_DONTNEED)
}

func startWriteBack(fd uintptr, off, n int64) error {
	return unix.SyncFileRange(int(fd), off, n, unix.SYNC_FILE_RANGE_WRITE)
}

func writeBack(fd uintptr, off, n int64) error {
	// The pages of an overlay's file belong to the file below it, which
	// sync_file_range does not see. It succeeds and does nothing.
	if onOverlay(int(fd)) {
		return unix.Fdatasync(int(fd))
	}
	err := unix.SyncFileRange(int(fd), off, n, unix.SYNC_FILE_RANGE_WRITE_AND_WAIT)
	// Without flags the call does nothing, so only a sandbox would refuse that too.
	if errors.Is(err, unix.EPERM) && unix.SyncFileRange(int(fd), 0, 0, 0) != nil {
		return errors.ErrUnsupported
	}
	return err
}

// A fileID tells open files apart.
type fileID struct {
	mount, inode uint64
	major, minor uint32
}

// lastPlainFile is the last file that was found not to be on an overlay.
var lastPlainFile atomic.Pointer[fileID]

// onOverlay avoids a statfs for each range of one file: on a network mount that is
// a round trip, while this statx is answered from the cache.
func onOverlay(fd int) bool {
	var file unix.Statx_t
	known := unix.Statx(fd, "", unix.AT_EMPTY_PATH|unix.AT_STATX_DONT_SYNC, unix.STATX_INO|unix.STATX_MNT_ID, &file) == nil
	id := fileID{file.Mnt_id, file.Ino, file.Dev_major, file.Dev_minor}
	if last := lastPlainFile.Load(); known && last != nil && *last == id {
		return false
	}
	var system unix.Statfs_t
	if unix.Fstatfs(fd, &system) == nil && uint32(system.Type) == unix.OVERLAYFS_SUPER_MAGIC {
		return true
	}
	lastPlainFile.Store(&id)
	return false
}

func growPipe(fd uintptr, size int) (int, error) {
	capacity, err := unix.FcntlInt(fd, unix.F_GETPIPE_SZ, 0)
	if err != nil {
		return 0, err
	}
	size = min(size, 1<<30) // the kernel looks only at the low 32 bits
	// The ceiling depends on privilege and on the user's other pipes.
	for ; size > capacity; size /= 2 {
		if granted, err := unix.FcntlInt(fd, unix.F_SETPIPE_SZ, size); err == nil {
			return granted, nil
		}
	}
	return capacity, nil
}

// checkResidencyVisible asks about a page far beyond the end of the file. To a
// caller who may not know, Linux says that every page is cached, even that one.
func checkResidencyVisible(fd uintptr) error {
	const far = 1 << 30
	var stat unix.Stat_t
	if err := unix.Fstat(int(fd), &stat); err != nil {
		return err
	}
	var state [1]byte
	if err := pageStates(fd, (stat.Size/far+2)*far, state[:]); err != nil {
		return err
	}
	if state[0]&1 != 0 {
		return errors.ErrUnsupported
	}
	return nil
}
