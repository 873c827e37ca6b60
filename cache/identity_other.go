//go:build !unix

package cache

import (
	"io/fs"
	"os"
)

// identity tells a file from another that takes its name.
type identity struct{ info fs.FileInfo }

func (a identity) same(b identity) bool { return os.SameFile(a.info, b.info) }

func identify(info fs.FileInfo) (id identity, changed int64) { return identity{info}, 0 }
