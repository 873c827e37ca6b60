package trial

import (
	"os"

	"golang.org/x/sys/unix"
)

// Flush writes out the file system that holds dir, so that no timed run pays for that.
func Flush(dir string) error {
	return Reading(dir, func(f *os.File) error { return os.NewSyscallError("syncfs", unix.Syncfs(int(f.Fd()))) })
}
