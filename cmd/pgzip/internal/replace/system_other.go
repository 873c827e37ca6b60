//go:build !linux

package replace

import (
	"errors"
	"os"
	"syscall"
)

func createUnnamed(string) (*os.File, error) { return nil, errors.ErrUnsupported }
func linkUnnamed(*os.File, string) error     { return errors.ErrUnsupported }
func closeCopy(*os.File) error               { return errors.ErrUnsupported }
func awaitWrites(*os.File) error             { return errors.ErrUnsupported }
func syncFileSystem(*os.File) bool           { return false }
func syncAround(string) error                { return errors.ErrUnsupported }
func restoreDefault(syscall.Signal)          {}

func makeLimitsFatal() (undo func(), ok bool) { return func() {}, false }
