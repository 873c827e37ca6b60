//go:build !unix

package fileinfo

import "io/fs"

// Of returns the details of a file.
func Of(info fs.FileInfo) Details { return portable(info) }
