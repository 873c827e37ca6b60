//go:build !linux && !freebsd

package hints

import "errors"

func pageStates(uintptr, int64, []byte) error { return errors.ErrUnsupported }
func checkResidencyVisible(uintptr) error     { return errors.ErrUnsupported }
