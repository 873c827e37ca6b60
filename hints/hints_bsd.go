//go:build darwin || freebsd

package hints

import (
	"errors"

	"golang.org/x/sys/unix"
)

// These systems can only write back a whole file.
func writeBack(fd uintptr, _, _ int64) error { return unix.Fsync(int(fd)) }

func startWriteBack(uintptr, int64, int64) error { return errors.ErrUnsupported }
func growPipe(uintptr, int) (int, error)         { return 0, errors.ErrUnsupported }
