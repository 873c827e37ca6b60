package replace

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/windows"
)

// FAT answers so when asked for a hard link, and some shares when asked to flush.
var unsupportedHere = []error{windows.ERROR_INVALID_FUNCTION}

func plainSync(f *os.File) error { return f.Sync() }

// setTimes uses the handle that wrote the file. Otherwise closing that handle
// could set the time again. FAT rounds the times, so nothing compares an output's
// with its input's.
func setTimes(f *os.File, access, modify time.Time) error {
	defer runtime.KeepAlive(f)
	accessed, modified := windows.NsecToFiletime(access.UnixNano()), windows.NsecToFiletime(modify.UnixNano())
	return windows.SetFileTime(windows.Handle(f.Fd()), nil, &accessed, &modified)
}

// rename also replaces a file with the read-only attribute, as os.Remove removes one.
func rename(from, to string) error {
	err := moveFile(from, to, windows.MOVEFILE_REPLACE_EXISTING)
	if !errors.Is(err, fs.ErrPermission) {
		return err
	}
	older, statErr := os.Lstat(to)
	if statErr != nil || !older.Mode().IsRegular() || older.Mode()&0o200 != 0 || os.Chmod(to, privateMode) != nil {
		return err
	}
	if err = moveFile(from, to, windows.MOVEFILE_REPLACE_EXISTING); err != nil {
		_ = os.Chmod(to, older.Mode())
	}
	return err
}

func renameExclusive(from, to string) error { return moveFile(from, to, 0) }

// moveFile asks for write-through, because a directory cannot be synced.
func moveFile(from, to string, flags uint32) error {
	source, err := windows.UTF16PtrFromString(from)
	if err != nil {
		return err
	}
	target, err := windows.UTF16PtrFromString(to)
	if err != nil {
		return err
	}
	return windows.MoveFileEx(source, target, flags|windows.MOVEFILE_WRITE_THROUGH)
}
