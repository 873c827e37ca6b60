//go:build unix

package filestate

import (
	"io/fs"
	"syscall"
)

// An Identity tells a file from another that takes its name. It is smaller than
// the stat result that Same needs, which counts where many are kept.
type Identity struct{ device, inode uint64 }

// IdentityOf returns the identity of a file.
func IdentityOf(info fs.FileInfo) Identity {
	stat, ok := info.Sys().(*syscall.Stat_t)
	if !ok {
		return Identity{}
	}
	return Identity{widen(stat.Dev), widen(stat.Ino)}
}

// Is reports whether both belong to one file.
func (a Identity) Is(b Identity) bool { return a == b }
