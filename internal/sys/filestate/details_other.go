//go:build !unix

package filestate

import (
	"io/fs"
	"os"
)

// Of returns the details of a file.
func Of(info fs.FileInfo) Details { return portable(info) }

// Same is os.SameFile.
func Same(a, b fs.FileInfo) bool { return os.SameFile(a, b) }
