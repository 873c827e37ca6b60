//go:build !unix

package cache

import (
	"io/fs"
	"os"
)

func readEntries(dir *os.File) ([]fs.DirEntry, error) { return dir.ReadDir(-1) }
