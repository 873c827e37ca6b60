//go:build unix

package filestate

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

// Same is os.SameFile, and also sees through a wrapped fs.FileInfo.
func Same(a, b fs.FileInfo) bool {
	x, _ := a.Sys().(*syscall.Stat_t)
	y, _ := b.Sys().(*syscall.Stat_t)
	return x != nil && y != nil && x.Dev == y.Dev && x.Ino == y.Ino
}
