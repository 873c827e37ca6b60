package replace

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"syscall"
	"time"

	"github.com/headstart/headstart/hints"
)

// system holds the calls that change the disk, so that tests can watch and
// fail each. What an OS lacks returns errors.ErrUnsupported.
type system struct {
	createUnnamed   func(dir string) (*os.File, error)
	create          func(name string) (*os.File, error)
	write           func(w io.Writer, p []byte) (int, error)
	awaitWrites     func(f *os.File) error
	setTimes        func(f *os.File, access, modify time.Time) error
	setMode         func(f *os.File, mode fs.FileMode) error
	sync            func(f *os.File) error
	syncDirectory   func(dir string) error
	syncFileSystem  func(f *os.File) error // only where that equals a sync of every file
	syncAll         func(f *os.File) error // the last resort; f may be nil
	close           func(f *os.File) error
	closeCopy       func(f *os.File) error // closes a duplicate of the descriptor
	linkUnnamed     func(f *os.File, name string) error
	link            func(from, to string) error
	rename          func(from, to string) error
	renameExclusive func(from, to string) error
	remove          func(name string) error
}

func realSystem() system {
	return system{
		createUnnamed:   createUnnamed,
		create:          create,
		write:           io.Writer.Write,
		awaitWrites:     func(f *os.File) error { return hints.WriteBack(f, 0, 0) },
		setTimes:        setTimes,
		setMode:         (*os.File).Chmod,
		sync:            (*os.File).Sync,
		syncDirectory:   syncDirectory,
		syncFileSystem:  syncFileSystem,
		syncAll:         syncAll,
		close:           (*os.File).Close,
		closeCopy:       closeCopy,
		linkUnnamed:     linkUnnamed,
		link:            os.Link,
		rename:          os.Rename,
		renameExclusive: renameExclusive,
		remove:          os.Remove,
	}
}

// privateMode hides an output from others until it has its input's mode.
const privateMode = 0o600

func create(name string) (*os.File, error) {
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, privateMode)
}

func syncDirectory(name string) error {
	if runtime.GOOS == "windows" {
		return errors.ErrUnsupported
	}
	dir, err := os.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = dir.Close() }()
	return dir.Sync()
}

// unsupported reports whether a file system lacks an operation, as opposed to
// having failed at it.
func unsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL)
}
