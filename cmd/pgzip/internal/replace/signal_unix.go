//go:build unix

package replace

import "syscall"

var fatalSignals = []syscall.Signal{
	syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE, syscall.SIGXCPU, syscall.SIGXFSZ,
}
