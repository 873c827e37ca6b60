//go:build unix && !linux

package dirlist

import (
	"io/fs"
	"os"
	"syscall"
)

// readNames reads the names and types in a directory. It goes through a second
// descriptor, because a file from os.Root also stats every entry, which on a
// network is a round trip each.
func readNames(dir *os.File) ([]fs.DirEntry, error) {
	syscall.ForkLock.RLock()
	fd, err := syscall.Dup(int(dir.Fd()))
	if err == nil {
		syscall.CloseOnExec(fd)
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, err
	}
	plain := os.NewFile(uintptr(fd), dir.Name())
	defer plain.Close() //nolint:errcheck // only read from
	return plain.ReadDir(-1)
}
