//go:build unix

package sys

import (
	"syscall"
	"testing"
)

func TestDescriptorLimitFollowsTheSoftLimit(t *testing.T) {
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &before); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: 50, Max: before.Max}); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Setrlimit(syscall.RLIMIT_NOFILE, &before) }()
	if got := DescriptorLimit(); got != 50 {
		t.Errorf("DescriptorLimit = %d, want 50", got)
	}
}
