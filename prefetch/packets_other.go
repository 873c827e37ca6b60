//go:build !unix

package prefetch

import "syscall"

func hasPackets(syscall.Conn) bool { return false }
