package hints

import (
	"errors"

	"golang.org/x/sys/unix"
)

// FreeBSD accepts both kinds of advice. Its manual says that the first does nothing,
// and promises nothing for the second, so a caller had better read by itself.
func sequential(uintptr) error             { return errors.ErrUnsupported }
func willNeed(uintptr, int64, int64) error { return errors.ErrUnsupported }

func dontNeed(fd uintptr, off, n int64) error {
	return unix.Fadvise(int(fd), off, n, unix.FADV_DONTNEED)
}

// checkResidencyVisible refuses where mincore would call every file uncached.
func checkResidencyVisible(fd uintptr) error {
	// By default it looks only at the pages that this process has touched.
	if mapped, err := unix.SysctlUint32("vm.mincore_mapped"); err != nil || mapped != 0 {
		return errors.ErrUnsupported
	}
	var stat unix.Statfs_t
	if err := unix.Fstatfs(int(fd), &stat); err != nil {
		return err
	}
	if unix.ByteSliceToString(stat.Fstypename[:]) == "zfs" { // it has a cache of its own
		return errors.ErrUnsupported
	}
	return nil
}
