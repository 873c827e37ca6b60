//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

const (
	subtype = "pcache"
	// exitWait bounds the wait for the process of a mount. A copy of the mount in
	// another namespace keeps that running.
	exitWait = 5 * time.Second
)

var errNotOurs = errors.New("not the top of a pcache mount")

// Unmount removes a mount of pcache, also one whose process has died, and returns its
// last State if it could be asked. Unless lazy, it refuses a mount that is in use, and
// waits until the process has let go of the source.
func Unmount(mountpoint string, lazy bool) (State, error) {
	dir, err := findMount(mountpoint)
	if err != nil {
		return State{}, diagnostic.About(mountpoint, err)
	}
	state, _ := Query(dir) // a dead mount cannot answer, and another user's will not
	process, err := unix.PidfdOpen(state.Process, 0)
	canWait := err == nil
	if canWait {
		defer unix.Close(process) //nolint:errcheck // only waited on
	}
	if err := unmount(dir, lazy); errors.Is(err, unix.EBUSY) {
		return state, fmt.Errorf("%s is in use; close its files, or add --lazy", diagnostic.Quote(mountpoint))
	} else if err != nil {
		return state, fmt.Errorf("cannot unmount %w", diagnostic.About(mountpoint, err))
	}
	for waiting := canWait && !lazy; waiting; waiting = errors.Is(err, unix.EINTR) {
		_, err = unix.Poll([]unix.PollFd{{Fd: int32(process), Events: unix.POLLIN}}, int(exitWait.Milliseconds()))
	}
	return state, nil
}

// findMount returns the absolute name of a mount point, if the topmost mount there is
// one of ours. It sends that no request, which a dead mount would fail.
func findMount(name string) (string, error) {
	fd, err := unix.Open(name, unix.O_PATH|unix.O_CLOEXEC, 0)
	if err != nil {
		return "", err
	}
	defer unix.Close(fd) //nolint:errcheck // never read or written
	dir, err := os.Readlink(procName(fd))
	if err != nil {
		return "", err
	}
	table, err := os.ReadFile("/proc/self/mounts")
	if err != nil {
		return "", err
	}
	listed := strings.NewReplacer(" ", `\040`, "\t", `\011`, "\n", `\012`, `\`, `\134`).Replace(dir)
	err = errNotOurs
	for line := range strings.Lines(string(table)) {
		if fields := strings.Split(line, " "); len(fields) > 2 && fields[1] == listed {
			if err = nil; fields[2] != "fuse."+subtype {
				err = errNotOurs
			}
		}
	}
	return dir, err
}

// unmount asks the kernel, and then fusermount if that takes rights that we lack.
func unmount(dir string, lazy bool) error {
	flags, helperFlags := 0, "-u"
	if lazy {
		flags, helperFlags = unix.MNT_DETACH, "-uz"
	}
	err := unix.Unmount(dir, flags)
	helper := findHelper()
	if helper == "" || (!errors.Is(err, unix.EPERM) && !errors.Is(err, unix.EACCES)) {
		return err
	}
	if complaint, err := exec.Command(helper, helperFlags, dir).CombinedOutput(); err != nil {
		return fmt.Errorf("%s (%w)", bytes.TrimSpace(complaint), err)
	}
	return nil
}
