//go:build !unix

package gzfile

import "os"

func openInput(name string, _ bool) (*os.File, error) { return os.Open(name) }
