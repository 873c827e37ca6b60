package filewriter

import (
	"io/fs"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/internal/sys"
)

var _ sys.RangeCopier = (*Writer)(nil)

// refusals are the answers for another file system, a pipe, O_APPEND, a sandbox and the like.
var refusals = []error{
	unix.EXDEV, unix.EINVAL, unix.EBADF, unix.ENOSYS, unix.EOPNOTSUPP, unix.EPERM, unix.EACCES,
	unix.ETXTBSY, unix.EINTR, unix.EAGAIN,
}

// CopyRange uses copy_file_range, which works only between regular files. It never uses
// splice: a pipe would share the source's pages, and show later changes to them.
func (w *Writer) CopyRange(src *os.File, off int64, n int) (copied int, err error) {
	if w.err != nil || w.dropper != nil || w.pacer != nil {
		return 0, w.err
	}
	defer w.account(time.Now())
	copied, err = copyFileRange(w.out.File, src, off, n)
	if err == nil {
		w.meter.bytes.Add(int64(copied))
		return copied, nil
	}
	if slices.Contains(refusals, err) {
		return 0, nil
	}
	// The call does not say which side failed. A second write might not fail again, and
	// would so hide a loss, but a second read is harmless.
	if _, readErr := src.ReadAt(make([]byte, 1), off); readErr != nil {
		return 0, nil
	}
	w.err = &fs.PathError{Op: "write", Path: w.out.File.Name(), Err: err}
	return 0, w.err
}

func copyFileRange(dst, src *os.File, off int64, n int) (copied int, err error) {
	to, dstErr := dst.SyscallConn()
	from, srcErr := src.SyscallConn()
	err = unix.EBADF // stays if either file is closed
	if dstErr == nil && srcErr == nil {
		_ = to.Control(func(dstFD uintptr) {
			_ = from.Control(func(srcFD uintptr) {
				copied, err = unix.CopyFileRange(int(srcFD), &off, int(dstFD), nil, n, 0)
			})
		})
	}
	return copied, err
}
