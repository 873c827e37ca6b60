//go:build !linux

package filestate

import "syscall"

// WritesBackRanges is false: hints.WriteBack syncs the whole file here.
func WritesBackRanges(syscall.Conn) bool { return false }
