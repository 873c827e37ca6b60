// Package testenv finds the outside parts that tests need. A missing part
// skips the test on a user's machine and fails it under CI, where a silent
// skip would hide a broken check.
package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Missing ends the test because something that it needs is absent.
func Missing(tb testing.TB, reason string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf("required under CI: %s", reason)
	}
	tb.Skip(reason)
}

// Tool returns the path of an installed program.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, name+" is not installed")
	}
	return path
}

// FUSE ends the test unless this process may open the FUSE device.
func FUSE(tb testing.TB) {
	tb.Helper()
	device, err := os.OpenFile("/dev/fuse", os.O_RDWR, 0)
	if err != nil {
		Missing(tb, "FUSE is unavailable: "+err.Error())
	}
	_ = device.Close()
}
