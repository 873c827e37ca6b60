//go:build !linux

package prefetch

import (
	"errors"
	"io/fs"
	"os"
)

// onLocalDisk cannot tell here.
func onLocalDisk(uint64) bool { return false }

// reopenFile goes by name, so the result may be another file.
func reopenFile(f *os.File, direct bool) (fs.File, error) {
	if direct {
		return nil, errors.ErrUnsupported
	}
	// A FIFO that had taken the name would keep Open waiting.
	if info, err := os.Stat(f.Name()); err != nil || !info.Mode().IsRegular() {
		return nil, errNotSameFile
	}
	return Path(f.Name()).Open()
}
