//go:build unix

package prefetch

import "syscall"

// hasPackets reports whether conn is a socket that keeps the bounds of messages.
func hasPackets(conn syscall.Conn) (packets bool) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) {
			kind, err := syscall.GetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_TYPE)
			packets = err == nil && kind != syscall.SOCK_STREAM
		})
	}
	return packets
}
