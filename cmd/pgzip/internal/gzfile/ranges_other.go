//go:build !linux

package gzfile

import "io/fs"

func setKernelReadAhead(fs.File, bool) {}
