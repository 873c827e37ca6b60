package replace

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"syscall"
	"time"

	"github.com/headstart/headstart/cmd/internal/filewriter"
)

// system holds the calls that change the disk, so that tests can watch and
// fail each. What an OS lacks returns errors.ErrUnsupported.
type system struct {
	identify        func(dir string, device uint64) traits
	createUnnamed   func(dir string) (*os.File, error)
	create          func(name string) (*os.File, error)
	write           func(w io.Writer, p []byte) (int, error)
	startWrites     func(f *os.File, off, n int64) error
	awaitWrites     func(f *os.File) error
	setTimes        func(f *os.File, access, modify time.Time) error
	setMode         func(f *os.File, mode fs.FileMode) error
	sync            func(f *os.File) error
	syncDirectory   func(dir string) error
	syncFileSystem  func(f *os.File) (trusted bool) // true if that succeeded, and would have reported a failure
	syncAround      func(name string) error         // syncs a file's name without opening its directory
	close           func(f *os.File) error
	closeCopy       func(f *os.File) error // closes a duplicate of the descriptor
	linkUnnamed     func(f *os.File, name string) error
	link            func(from, to string) error
	rename          func(from, to string) error
	renameExclusive func(from, to string) error
	remove          func(name string) error
	pause           func(time.Duration)
}

func realSystem() system {
	return system{
		identify:        identify,
		createUnnamed:   createUnnamed,
		create:          create,
		write:           io.Writer.Write,
		startWrites:     filewriter.StartWriteBack,
		awaitWrites:     awaitWrites,
		setTimes:        setTimes,
		setMode:         (*os.File).Chmod,
		sync:            syncFile,
		syncDirectory:   syncDirectory,
		syncFileSystem:  syncFileSystem,
		syncAround:      syncAround,
		close:           (*os.File).Close,
		closeCopy:       closeCopy,
		linkUnnamed:     linkUnnamed,
		link:            os.Link,
		rename:          rename,
		renameExclusive: renameExclusive,
		remove:          os.Remove,
		pause:           time.Sleep,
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
	return syncFile(dir)
}

// syncFile is f.Sync, which on macOS asks for F_FULLFSYNC. Many file systems lack
// that, and package os knows only one of their ways to say so.
func syncFile(f *os.File) error {
	err := f.Sync()
	if runtime.GOOS == "darwin" && (unsupported(err) || errors.Is(err, syscall.EBADF)) {
		return plainSync(f)
	}
	return err
}
