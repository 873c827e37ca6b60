//go:build !unix

package dirlist

import (
	"io/fs"
	"os"
)

func readNames(dir *os.File) ([]fs.DirEntry, error) { return dir.ReadDir(-1) }
