package replace

import (
	"errors"
	"io/fs"
	"slices"
	"syscall"
)

// unsupported reports whether an error can only mean that an operation does not exist.
func unsupported(err error) bool {
	return isAny(err, errors.ErrUnsupported, syscall.EINVAL, syscall.ENOTTY) || isAny(err, unsupportedHere...)
}

// refused reports whether a file system or a security policy declined an
// operation, as opposed to having failed at it.
func refused(err error) bool {
	return unsupported(err) || isAny(err, fs.ErrPermission, syscall.EXDEV)
}

// mayWorkAround reports whether another way to a name may succeed after this error.
func (f *fileSystem) mayWorkAround(err error) bool {
	switch {
	case err == nil, isAny(err, fs.ErrExist, ErrDirectory, syscall.ENOSPC, syscall.EDQUOT, syscall.EMFILE, syscall.ENFILE):
		return false
	case f.remote: // servers have no fixed way to refuse: rclone answers EIO
		return true
	}
	return refused(err) || isAny(err, fs.ErrNotExist, syscall.ENAMETOOLONG)
}

func isAny(err error, targets ...error) bool {
	return err != nil && slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}
