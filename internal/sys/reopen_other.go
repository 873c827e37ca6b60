//go:build !linux

package sys

import (
	"errors"
	"os"
)

// OnLocalDisk cannot tell here.
func OnLocalDisk(uint64) bool { return false }

// Reopen opens f again for reading. It goes by the name, so the result may be another file.
func Reopen(f *os.File, direct bool) (*os.File, error) {
	// A FIFO that had taken the name would keep Open waiting.
	if info, err := os.Stat(f.Name()); direct || err != nil || !info.Mode().IsRegular() {
		return nil, errors.ErrUnsupported
	}
	return os.Open(f.Name())
}
