//go:build unix

package prefetch

import "syscall"

// spareDescriptors is a quarter of what the limit leaves beyond a program's first few.
func spareDescriptors() int {
	const taken = 8
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return 0
	}
	return max(int(min(limit.Cur, 1<<20))-taken, 0) / 4
}
