//go:build linux || freebsd

package hints

import (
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
