//go:build unix

package sys

import (
	"runtime"
	"syscall"
)

// forbidCoreFiles lowers only the soft limit, so that a child process may raise it again.
func forbidCoreFiles() {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_CORE, &limit) != nil {
		return
	}
	limit.Cur = 0
	if runtime.GOOS == "linux" {
		// Linux ignores a limit of 0 when it pipes cores to a program. A limit of 1
		// stops that too, and is too small for a file (fs/coredump.c).
		limit.Cur = min(1, limit.Max)
	}
	_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &limit) // lowering it needs no privilege
}
