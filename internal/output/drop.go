package output

import (
	"errors"
	"io"
	"math"
	"os"

	"github.com/headstart/headstart/hints"
)

const (
	// window is the largest unit in which Linux caches a file. It drops only
	// units that a request covers whole.
	window = 2 << 20
	// lag is how much may be on its way to the disk while writing goes on. With
	// the window being filled and one write beyond it, 8 MiB stay cached.
	lag = 2 * window
)

// dropper follows the writes to a file. Dirty pages cannot be dropped, so each
// full window is first sent to the disk, and dropped once lag more has followed:
//
//	start          dropped         sent      end
//	  |    gone       |  in flight  |  dirty  |
type dropper struct {
	file *os.File
	// cold holds, in order, the ranges that were not cached beforehand.
	cold                      []hints.Range
	begun                     bool
	start, dropped, sent, end int64
}

// newDropper returns nil unless f is a regular file.
func newDropper(f *os.File) *dropper {
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	d := &dropper{file: f}
	var fresh int64
	if offset, err := f.Seek(0, io.SeekCurrent); err == nil && offset < info.Size() {
		var known bool
		if d.cold, known = hints.Absent(f, offset, 0); known {
			fresh = info.Size()
		}
	}
	if last := len(d.cold) - 1; last >= 0 && d.cold[last].Off+d.cold[last].Len >= fresh {
		fresh, d.cold = d.cold[last].Off, d.cold[:last]
	}
	d.cold = append(d.cold, hints.Range{Off: fresh, Len: math.MaxInt64 - fresh})
	return d
}

// advance follows a write of n bytes.
func (d *dropper) advance(n int) error {
	// Where an appending write lands is known only afterwards.
	end, err := d.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	if d.end = end; !d.begun {
		d.begun, d.start = true, end-int64(n)
		d.dropped, d.sent = d.start, d.start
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
	for len(d.cold) > 0 && d.cold[0].Off < upTo {
		from, to := max(d.cold[0].Off, d.dropped), d.cold[0].Off+d.cold[0].Len
		if n := min(to, upTo) - from; n > 0 {
			_ = hints.DontNeed(d.file, from, n)
		}
		if to > upTo {
			break
		}
		d.cold = d.cold[1:]
	}
	d.dropped = upTo
	return nil
}
