//go:build !linux && !windows

package replace

import (
	"os"
	"time"
)

func setTimes(f *os.File, access, modify time.Time) error {
	return os.Chtimes(f.Name(), access, modify)
}
