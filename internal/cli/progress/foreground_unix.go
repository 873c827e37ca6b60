//go:build unix

package progress

import "golang.org/x/sys/unix"

func inForeground(terminal int) bool {
	owner, err := unix.IoctlGetInt(terminal, unix.TIOCGPGRP)
	own, _ := unix.Getpgid(0)
	return err == nil && owner == own
}
