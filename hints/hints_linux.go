package hints

import "golang.org/x/sys/unix"

func startWriteBack(fd uintptr, off, n int64) error {
	return unix.SyncFileRange(int(fd), off, n, unix.SYNC_FILE_RANGE_WRITE)
}

func writeBack(fd uintptr, off, n int64) error {
	return unix.SyncFileRange(int(fd), off, n, unix.SYNC_FILE_RANGE_WRITE_AND_WAIT)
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
