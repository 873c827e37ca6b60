//go:build !linux && !darwin && !windows

package replace

import "errors"

func renameExclusive(_, _ string) error { return errors.ErrUnsupported }
