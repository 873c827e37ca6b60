//go:build !linux

package replace

import (
	"errors"
	"os"
	"syscall"
	"time"
)

func createUnnamed(string) (*os.File, error) { return nil, errors.ErrUnsupported }
func linkUnnamed(*os.File, string) error     { return errors.ErrUnsupported }
func closeCopy(*os.File) error               { return errors.ErrUnsupported }
func renameExclusive(_, _ string) error      { return errors.ErrUnsupported }
func syncFileSystem(*os.File) error          { return errors.ErrUnsupported }
func syncAll(*os.File) error                 { return errors.ErrUnsupported }
func restoreDefault(syscall.Signal)          {}

func makeLimitsFatal() (undo func(), ok bool) { return func() {}, false }

func setTimes(f *os.File, access, modify time.Time) error {
	return os.Chtimes(f.Name(), access, modify)
}
