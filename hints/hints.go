// Package hints tells the kernel how a file will be used, and asks it what is
// in the page cache.
//
// A hint never changes a file's contents or offset, and a nil error does not
// promise that the kernel acts on it. A refused hint costs only speed, so a
// caller may ignore every error but those of [StartWriteBack] and [WriteBack].
// Errors are of type [*fs.PathError].
//
// Where the system has nothing to offer, a function does nothing, and its error
// matches [errors.ErrUnsupported] or its answer is unknown:
//
//	                Linux  FreeBSD  macOS  others
//	Sequential      yes    -        yes    -
//	WillNeed        yes    -        yes    -
//	DontNeed        yes    yes      yes    -
//	StartWriteBack  yes    -        -      -
//	WriteBack       yes    yes      yes    -
//	Resident        yes    yes      -      -
//	Absent          yes    yes      -      -
//	GrowPipe        yes    -        -      -
//
// A range is n bytes from offset off, and n == 0 means up to the end of the
// file. It may extend beyond the end. If off or n is negative, the error matches
// [fs.ErrInvalid].
//
// All functions are safe for concurrent use, also with reading, writing and
// closing the file. None of them retains it.
package hints

import (
	"io/fs"
	"math"
	"syscall"
)

// A File is an open file of the operating system: an [*os.File], or a type that
// embeds one.
type File interface {
	syscall.Conn
	Name() string
	Stat() (fs.FileInfo, error)
}

// Sequential says that f will be read in order, which widens the kernel's own
// read-ahead until f is closed.
func Sequential(f File) error {
	return control(f, "advise sequential", sequential)
}

const (
	// willNeedPiece is the smallest common read-ahead window. Linux silently cuts
	// a longer request down to the window.
	willNeedPiece = 128 << 10
	// longRange is so many pieces that it pays to ask first where the file ends.
	longRange = 128 * willNeedPiece
)

// WillNeed starts reading a range into the page cache. It does not wait for the
// data, but may block while the device's queue is full. A range beyond the free
// memory pushes its own start out again.
//
// Only a regular file has a known end, so for a device n must be a true length.
func WillNeed(f File, off, n int64) error {
	if n == 0 || n > longRange {
		if inFile, err := lengthInFile(f, off, n); err == nil {
			n = inFile
		} else if n == 0 {
			return err
		}
	}
	return controlRange(f, "advise will-need", off, n, func(fd uintptr, off, n int64) error {
		for ; n > 0; off, n = off+willNeedPiece, n-willNeedPiece {
			if err := willNeed(fd, off, min(n, willNeedPiece)); err != nil {
				return err
			}
		}
		return nil
	})
}

// DontNeed drops a range from the page cache, which all processes share. Pages
// that are dirty, mapped or still being read may stay, so call [WriteBack] first
// on a file that was written. Linux caches files in units of up to 2 MiB, and
// keeps any unit that the range covers only in part: align ranges to 2 MiB.
// FreeBSD may only mark the pages as the first to go.
func DontNeed(f File, off, n int64) error {
	return controlRange(f, "advise don't-need", off, n, dontNeed)
}

// StartWriteBack starts writing a range's dirty pages to storage, so that a
// later [WriteBack] or [os.File.Sync] has little left to do. It does not wait for
// the writes, but may block while the device's queue is full. On overlayfs it
// does nothing.
//
// An error such as EIO or ENOSPC may be the only report that data was lost.
func StartWriteBack(f File, off, n int64) error {
	return controlRange(f, "start write-back", off, n, startWriteBack)
}

// WriteBack writes a range's dirty pages to storage and waits until they are
// clean. On overlayfs, FreeBSD and macOS it writes the whole file. It does not make
// the data durable; only [os.File.Sync] does.
//
// Its error must not be ignored, unless it matches [errors.ErrUnsupported]: the
// kernel reports a failed write once, so a later Sync or Close may succeed
// although data was lost.
func WriteBack(f File, off, n int64) error {
	return controlRange(f, "write back", off, n, writeBack)
}

// GrowPipe raises the capacity of the pipe f to size bytes, or as near as the
// system allows, and returns the capacity. Either end of the pipe will do. It
// never shrinks a pipe, so a size of 0 only asks. It fails if f is no pipe.
func GrowPipe(f File, size int) (capacity int, err error) {
	err = control(f, "grow pipe", func(fd uintptr) (err error) {
		capacity, err = growPipe(fd, size)
		return err
	})
	return capacity, err
}

// controlRange is control for a call that takes a range.
func controlRange(f File, op string, off, n int64, call func(fd uintptr, off, n int64) error) error {
	if off < 0 || n < 0 {
		return &fs.PathError{Op: op, Path: f.Name(), Err: fs.ErrInvalid}
	}
	n = min(n, math.MaxInt64-off) // or the range's end would overflow
	return control(f, op, func(fd uintptr) error { return call(fd, off, n) })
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
