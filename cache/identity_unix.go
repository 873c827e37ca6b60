//go:build unix

package cache

import (
	"io/fs"
	"syscall"
)

// identity tells a file from another that takes its name. It is smaller than
// the stat result that os.SameFile needs, which counts with many small files.
type identity struct{ device, inode uint64 }

func (a identity) same(b identity) bool { return a == b }

func identify(info fs.FileInfo) (id identity, changed int64) {
	st, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return identity{}, 0
	}
	return identity{uint64(st.Dev), uint64(st.Ino)}, changeTime(st) //nolint:unconvert // the types differ between systems
}
