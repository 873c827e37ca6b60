package filewriter

import (
	"errors"
	"io"
	"os"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys/filestate"
)

const (
	window = filestate.CacheUnit
	// lag is how much may be on its way to the disk while writing goes on. With
	// the window being filled and one write beyond it, 8 MiB stay cached.
	lag = 2 * window
)

// dropper follows the writes to a file. Dirty pages cannot be dropped, so each
// full window is first sent to the disk, and dropped once lag more has followed:
//
//	        dropped         sent      end
//	gone       |  in flight  |  dirty  |
type dropper struct {
	file               *os.File
	cold               *filestate.ColdPages
	begun              bool
	dropped, sent, end int64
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
	return &dropper{file: f, cold: filestate.NoteColdPages(f, offset)}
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
		start := end - int64(n)
		d.begun, d.dropped, d.sent = true, start, start
	}
	full := end - end%window
	if full <= d.sent {
		return nil
	}
	_ = hints.StartWriteBack(d.file, d.sent, full-d.sent)
	d.sent = full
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
	d.cold.Drop(d.dropped, upTo)
	d.dropped = upTo
	return nil
}
