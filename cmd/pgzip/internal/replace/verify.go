package replace

import (
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys/filestate"
)

// A FUSE server that has no fsync or flush makes both succeed, and one that has
// them may report a failed write to some other call. So on a remote file system
// the lack of an error is checked against what the server holds.

// verify checks a closed file before it takes its name.
func (o *Output) verify() error {
	if err := o.verifySize(o.path); err != nil {
		return err
	}
	if o.doubt != nil && !o.readsBack() {
		return o.doubt
	}
	return nil
}

// verifySize allows a few seconds to a server that ends its upload only after close has returned.
func (o *Output) verifySize(path string) error {
	const firstPause, lastPause = 10 * time.Millisecond, 2 * time.Second
	for pause := firstPause; ; pause *= 2 {
		switch info, err := filestate.FreshLstatName(path); {
		case err == nil && info.Size() == o.written:
			return nil
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return err
		case pause > lastPause || o.replacer.halting.Load():
			return ErrIncomplete
		}
		o.replacer.sys.pause(pause)
	}
}

// readsBack reports whether the file holds what was written.
func (o *Output) readsBack() bool {
	file, err := o.reopen()
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	_ = hints.DontNeed(file, 0, 0) // or the answer would come from our own writes
	sum := crc32.NewIEEE()
	n, err := io.Copy(sum, file)
	return err == nil && n == o.written && sum.Sum32() == o.checksum
}

// reopen opens a closed output for reading.
func (o *Output) reopen() (*os.File, error) {
	file, err := os.Open(o.path)
	// The input's mode may not let the owner read.
	if errors.Is(err, fs.ErrPermission) && os.Chmod(o.path, privateMode) == nil {
		file, err = os.Open(o.path)
		_ = os.Chmod(o.path, o.input.Info.Mode()&fs.ModePerm)
	}
	return file, err
}
