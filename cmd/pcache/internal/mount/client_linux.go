//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// Apply makes a change to the mount at mountpoint, which the caller must own.
func Apply(mountpoint string, change Change) error {
	r, err := call(mountpoint, request{Change: change})
	switch {
	case err != nil || r.Failure == "":
		return err
	case change.SetSmax:
		return fmt.Errorf("--smax: %s", r.Failure)
	}
	return fmt.Errorf("%s: %s", diagnostic.Quote(change.Add+change.Remove), r.Failure)
}

// Query returns the state of the mount at mountpoint, which the caller must own.
func Query(mountpoint string) (State, error) {
	var dirs []string
	for after := ""; ; after = dirs[len(dirs)-1] {
		r, err := call(mountpoint, request{After: after})
		dirs = append(dirs, r.State.PriorityDirs...)
		if err != nil || !r.More || len(dirs) == 0 {
			r.State.PriorityDirs = dirs
			return r.State, err
		}
	}
}

func call(mountpoint string, req request) (r reply, err error) {
	defer func() {
		if err != nil {
			err = diagnostic.About(mountpoint, err)
		}
	}()
	dir, err := os.OpenFile(mountpoint, os.O_RDONLY|syscall.O_DIRECTORY, 0)
	if err != nil {
		return r, err
	}
	defer dir.Close() //nolint:errcheck // only read from
	buffer := make([]byte, bufferSize)
	if err := encode(buffer, req); err != nil {
		return r, err
	}
	// To another kind of file system, the same number might mean anything.
	errno := syscall.ENOTTY
	var st unix.Statfs_t
	if unix.Fstatfs(int(dir.Fd()), &st) == nil && st.Type == unix.FUSE_SUPER_MAGIC {
		_, _, errno = unix.Syscall(unix.SYS_IOCTL, dir.Fd(), controlCall, uintptr(unsafe.Pointer(&buffer[0])))
	}
	switch errno {
	case 0:
		err = gob.NewDecoder(bytes.NewReader(buffer)).Decode(&r)
		return r, err
	case syscall.ENOTTY, syscall.ENOSYS:
		return r, errNotOurs
	case syscall.EPERM:
		return r, errors.New("only the user who mounted it may control it")
	}
	return r, errno
}
