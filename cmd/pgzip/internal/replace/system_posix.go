//go:build !windows

package replace

import (
	"errors"
	"os"
	"runtime"
	"syscall"
)

var unsupportedHere []error

func rename(from, to string) error { return os.Rename(from, to) }

func plainSync(f *os.File) error {
	return withDescriptor(f, syscall.Fsync)
}

func withDescriptor(f *os.File, call func(fd int) error) error {
	defer runtime.KeepAlive(f)
	return uninterrupted(func() error { return call(int(f.Fd())) })
}

// uninterrupted repeats a call that a signal cut short, as the runtime's own
// signals can on network file systems.
func uninterrupted(call func() error) error {
	for {
		if err := call(); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}
