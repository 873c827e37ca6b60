// Package hints tells the kernel how a file will be used, and asks it what is
// in the page cache.
//
// A hint never changes a file's contents or offset, so a caller may ignore
// every error: a refused hint costs only speed. Where the system has nothing
// to offer, a function does nothing and its error matches
// [errors.ErrUnsupported].
//
//	                Linux  FreeBSD  macOS  others
//	Sequential      yes    yes      yes    -
//	WillNeed        yes    yes      yes    -
//	DontNeed        yes    yes      yes    -
//	StartWriteBack  yes    -        -      -
//	WriteBack       yes    yes      yes    -
//	Resident        yes    yes      -      -
//	Absent          yes    yes      -      -
//	GrowPipe        yes    -        -      -
//
// A range is n bytes from offset off; n == 0 means up to the end of the file.
// All functions are safe for concurrent use.
package hints

import (
	"io/fs"
	"syscall"
)

// A File is an [*os.File], or a type that embeds one.
type File interface {
	syscall.Conn
	Name() string
	Stat() (fs.FileInfo, error)
}

// Sequential says that f will be read in order, which widens the kernel's own
// read-ahead.
func Sequential(f File) error {
	return control(f, "advise sequential", sequential)
}

// willNeedPiece is the smallest common read-ahead window. Linux silently cuts
// a longer request down to the window.
const willNeedPiece = 128 << 10

// WillNeed starts reading a range into the page cache. It does not wait for
// the data, but may block while the device's queue is full.
func WillNeed(f File, off, n int64) error {
	if n == 0 {
		var err error
		if n, err = lengthInFile(f, off, n); err != nil {
			return err
		}
	}
	return control(f, "advise will-need", func(fd uintptr) error {
		for done := int64(0); done < n; done += willNeedPiece {
			if err := willNeed(fd, off+done, min(willNeedPiece, n-done)); err != nil {
				return err
			}
		}
		return nil
	})
}

// DontNeed drops a range from the page cache. Dirty pages stay, so call
// [WriteBack] first on a file that was written. Linux caches files in units of
// up to 2 MiB and keeps any unit that the range covers only in part: align
// ranges to 2 MiB.
func DontNeed(f File, off, n int64) error {
	return control(f, "advise don't-need", func(fd uintptr) error { return dontNeed(fd, off, n) })
}

// StartWriteBack starts writing a range's dirty pages to storage without
// waiting, so that a later sync has little left to do.
func StartWriteBack(f File, off, n int64) error {
	return control(f, "start write-back", func(fd uintptr) error { return startWriteBack(fd, off, n) })
}

// WriteBack writes a range's dirty pages to storage and waits until they are
// clean. It does not make them durable; only [os.File.Sync] does.
//
// Its error is the one that must not be ignored, unless it matches
// [errors.ErrUnsupported]: the kernel reports a failed write once, so a later
// Sync or Close may succeed although data was lost.
func WriteBack(f File, off, n int64) error {
	return control(f, "write back", func(fd uintptr) error { return writeBack(fd, off, n) })
}

// GrowPipe raises the capacity of the pipe f to size bytes, or as near as the
// system allows, and returns the capacity. It never shrinks a pipe.
func GrowPipe(f File, size int) (capacity int, err error) {
	err = control(f, "grow pipe", func(fd uintptr) (err error) {
		capacity, err = growPipe(fd, size)
		return err
	})
	return capacity, err
}

// control lends f's descriptor to call, keeping it open meanwhile.
func control(f File, op string, call func(fd uintptr) error) error {
	conn, err := f.SyscallConn()
	if err != nil {
		return err
	}
	var callErr error
	if err = conn.Control(func(fd uintptr) { callErr = call(fd) }); err == nil {
		err = callErr
	}
	if err != nil {
		return &fs.PathError{Op: op, Path: f.Name(), Err: err}
	}
	return nil
}

// lengthInFile cuts a range off at the end of f, which must be a regular file.
func lengthInFile(f File, off, n int64) (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	if !info.Mode().IsRegular() || off < 0 || n < 0 {
		return 0, &fs.PathError{Op: "measure", Path: f.Name(), Err: fs.ErrInvalid}
	}
	rest := max(info.Size()-off, 0)
	if n == 0 {
		return rest, nil
	}
	return min(n, rest), nil
}
