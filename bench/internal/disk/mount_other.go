//go:build !linux

package disk

import (
	"errors"
	"fmt"
)

// Mount needs Linux.
func Mount(model Model, _, _ string) (unmount func() error, err error) {
	return nil, fmt.Errorf("mounting the %s model needs Linux: %w", model.Name, errors.ErrUnsupported)
}
