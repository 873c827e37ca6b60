//go:build !linux && !darwin && !freebsd

package hints

import "errors"

func sequential(uintptr) error                   { return errors.ErrUnsupported }
func willNeed(uintptr, int64, int64) error       { return errors.ErrUnsupported }
func dontNeed(uintptr, int64, int64) error       { return errors.ErrUnsupported }
func startWriteBack(uintptr, int64, int64) error { return errors.ErrUnsupported }
func writeBack(uintptr, int64, int64) error      { return errors.ErrUnsupported }
func growPipe(uintptr, int) (int, error)         { return 0, errors.ErrUnsupported }
