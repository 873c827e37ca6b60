//go:build unix

package inherited

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

const readable, writable = unix.POLLIN, unix.POLLOUT

// awaitRetry reports whether err only says that f was not ready. If so, it first waits
// for the event, or for a hang-up, which the next try then reports.
func awaitRetry(f *os.File, err error, event int16) (retry bool) {
	if err == nil || !errors.Is(err, unix.EAGAIN) {
		return false
	}
	if info, err := f.Stat(); err != nil || info.Mode().IsRegular() {
		return false // a file is always ready, so this is the file system's own error
	}
	conn, err := f.SyscallConn()
	if err != nil {
		return false
	}
	_ = conn.Control(func(fd uintptr) { // if f has been closed, retry stays false
		watched := []unix.PollFd{{Fd: int32(fd), Events: event}}
		_, err := unix.Poll(watched, -1)
		if watched[0].Revents&unix.POLLNVAL != 0 {
			_, err = unix.Poll(nil, unpollableMilliseconds)
		}
		retry = err == nil || err == unix.EINTR
	})
	return retry
}

// unpollableMilliseconds is the pause between tries where poll does not work, as for
// terminals on macOS.
const unpollableMilliseconds = 10

// passed reports whether the caller gave us descriptor fd. One that has survived exec
// lacks the close-on-exec flag, which all that Go and its runtime open have.
func passed(fd int) bool {
	flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0)
	return err == nil && flags&unix.FD_CLOEXEC == 0
}

const noFollow = unix.O_NOFOLLOW
