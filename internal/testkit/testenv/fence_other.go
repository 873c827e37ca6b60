//go:build !unix

package testenv

import "testing"

// NewFence returns a Fence around at least size bytes, until the test ends.
func NewFence(_ testing.TB, size int) Fence { return make(Fence, size) }
