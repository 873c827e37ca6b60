//go:build unix

package testenv

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// NewFence returns a Fence around at least size bytes, until the test ends.
func NewFence(tb testing.TB, size int) Fence {
	tb.Helper()
	page := os.Getpagesize()
	size += page - size%page
	guard := max(page, 64<<10) // a match may reach a whole window too far
	all, err := unix.Mmap(-1, 0, size+2*guard, unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = unix.Munmap(all) })
	inner := all[guard : guard+size : guard+size]
	if err := unix.Mprotect(inner, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		tb.Fatal(err)
	}
	return inner
}
