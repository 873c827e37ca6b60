package hints

import (
	"errors"
	"os"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

func sequential(fd uintptr) error {
	_, err := unix.FcntlInt(fd, unix.F_RDAHEAD, 1)
	return err
}

func willNeed(fd uintptr, off, n int64) error {
	advice := &unix.Radvisory_t{Offset: off, Count: int32(n)}
	var pinner runtime.Pinner // the address travels as an integer
	pinner.Pin(advice)
	defer pinner.Unpin()
	_, err := unix.FcntlInt(fd, unix.F_RDADVISE, int(uintptr(unsafe.Pointer(advice))))
	return err
}

// dontNeed invalidates a mapping of the range, for macOS has no fadvise.
func dontNeed(fd uintptr, off, n int64) error {
	var stat unix.Stat_t
	if err := unix.Fstat(int(fd), &stat); err != nil {
		return err
	}
	end := stat.Size
	if n > 0 {
		end = min(end, off+n)
	}
	off -= off % int64(os.Getpagesize())
	if off >= end {
		return nil
	}
	view, err := unix.Mmap(int(fd), off, int(end-off), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return err
	}
	return errors.Join(unix.Msync(view, unix.MS_SYNC|unix.MS_INVALIDATE), unix.Munmap(view))
}
