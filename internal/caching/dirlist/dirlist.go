// Package dirlist lists a directory without a stat of each entry, which on a
// network is a round trip each, and keeps the inode numbers that package os drops.
package dirlist

import (
	"io/fs"
	"os"
	"slices"
	"strings"
)

// An Entry is one name in a directory.
type Entry struct {
	Name  string
	Type  fs.FileMode
	Inode uint64 // 0 except on Linux
}

// Read returns the rest of dir's entries, sorted by name, without "." and "..".
func Read(dir *os.File) ([]Entry, error) {
	entries, err := read(dir)
	slices.SortFunc(entries, func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
	return entries, err
}
