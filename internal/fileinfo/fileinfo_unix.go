//go:build unix

package fileinfo

import (
	"io/fs"
	"syscall"
	"time"
)

// Of returns the details of a file.
func Of(info fs.FileInfo) Details {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return portable(info)
	}
	access, change := times(stat)
	return Details{
		Device:     widen(stat.Dev),
		Links:      widen(stat.Nlink),
		Owner:      int(stat.Uid),
		Group:      int(stat.Gid),
		AccessTime: time.Unix(access.Unix()),
		ChangeTime: time.Unix(change.Unix()),
	}
}

// widen converts a field whose type differs from one system to the next.
func widen[T int16 | int32 | int64 | uint16 | uint32 | uint64](n T) uint64 { return uint64(n) }
