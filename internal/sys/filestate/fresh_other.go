//go:build !linux

package filestate

import "syscall"

func refreshOpen(syscall.Conn) error { return nil }
func refreshName(string, bool) error { return nil }
