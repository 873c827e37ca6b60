//go:build linux || freebsd

package hints

import (
	"errors"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// pageStates fills one byte for each page from off; bit 0 means cached.
// Unlike Linux's cachestat, mincore sees through overlay file systems, and does
// not count pages that are still on their way. The mapping is never touched, but
// must be readable for emulators such as qemu-user.
func pageStates(fd uintptr, off int64, states []byte) error {
	view, err := unix.Mmap(int(fd), off, len(states)*os.Getpagesize(), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return err
	}
	_, _, errno := unix.Syscall(unix.SYS_MINCORE,
		uintptr(unsafe.Pointer(&view[0])), uintptr(len(view)), uintptr(unsafe.Pointer(&states[0])))
	if err = unix.Munmap(view); errno != 0 {
		return errno
	}
	return err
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
