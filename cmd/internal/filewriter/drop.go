package filewriter

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"sync"
	"syscall"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys/filestate"
)

const (
	window = filestate.CacheUnit
	// lag is how much may be on its way to the disk while writing goes on. With
	// the window being filled and one write beyond it, 8 MiB stay cached.
	lag = 2 * window
)

// StartWriteBack is [hints.StartWriteBack], but fails only if data may be lost. When
// ext4 gives up on dirty pages, it tells the call that started them, and no later one.
func StartWriteBack(f *os.File, off, n int64) error {
	err := hints.StartWriteBack(f, off, n)
	for _, harmless := range []error{errors.ErrUnsupported, fs.ErrPermission, syscall.EINVAL, syscall.ENOMEM, syscall.EAGAIN, syscall.EINTR} {
		if errors.Is(err, harmless) {
			return nil
		}
	}
	return err
}

// dropper follows the writes to a file. Dirty pages cannot be dropped, so each
// full window is first sent to the disk, and dropped once lag more has followed:
//
//	        dropped         sent      end
//	gone       |  in flight  |  dirty  |
//
// Where only a whole file can be written back, nothing is in flight. Each wait is
// then a sync, so it comes as late as it may, and drops all full windows.
type dropper struct {
	file                      *os.File
	cold                      *filestate.ColdPages
	byRange                   func() bool
	begun                     bool
	start, dropped, sent, end int64
}

// newDropper returns nil unless f is a regular file.
func newDropper(f *os.File) *dropper {
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	offset, err := f.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	byRange := sync.OnceValue(func() bool { return filestate.WritesBackRanges(f) })
	return &dropper{file: f, cold: filestate.NoteColdPages(f, offset), byRange: byRange}
}

// advance follows a write of n bytes.
func (d *dropper) advance(n int) error {
	// Where an appending write lands is known only afterwards.
	end, err := d.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil // the pages stay cached, and no data is lost
	}
	d.end = end
	if !d.begun {
		d.start = end - int64(n)
		d.begun, d.dropped, d.sent = true, d.start, d.start
	}
	full := end - end%window
	if full <= d.sent {
		return nil
	}
	if err := StartWriteBack(d.file, d.sent, full-d.sent); err != nil {
		return err
	}
	d.sent = full
	if full-lag > d.dropped && !d.byRange() {
		return d.drop(full)
	}
	return d.drop(full - lag)
}

func (d *dropper) finish() error {
	if !d.begun {
		return nil
	}
	return d.drop(d.end + window - d.end%window)
}

func (d *dropper) drop(upTo int64) error {
	if upTo <= d.dropped {
		return nil
	}
	// The kernel reports a failed write only once, so this error must get out.
	if err := hints.WriteBack(d.file, d.dropped, upTo-d.dropped); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	// A page that the kernel is busy with survives a request, so the last window gets another.
	d.cold.Drop(max(d.dropped-window, d.start), upTo)
	d.dropped = upTo
	return nil
}
