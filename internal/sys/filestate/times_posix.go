//go:build unix && !darwin && !freebsd && !netbsd

package filestate

import "syscall"

func times(stat *syscall.Stat_t) (access, change syscall.Timespec) {
	return stat.Atim, stat.Ctim
}
