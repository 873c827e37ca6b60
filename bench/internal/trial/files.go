package trial

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// EvictionUnit is the largest piece in which Linux caches a file. A piece
// that a range covers only in part is not evicted.
const EvictionUnit = 2 << 20

// Why a file may not be cold.
var (
	ErrStaysCached = errors.New("the file stays in the page cache, as it does on tmpfs or while another program uses it")
	ErrUnconfirmed = errors.New("the system does not tell whether the file is cached " +
		"(Linux tells only its owner and those who may write it)")
)

// Evict takes a file out of the page cache from off on, and confirms that it
// is out. It touches no other file, and changes nothing in this one.
func Evict(f *os.File, off int64) error {
	// Dirty pages stay until they are written, and pages under I/O until that ends.
	for attempt := range 10 {
		_ = hints.DontNeed(f, off, 0)
		cached, known := hints.Resident(f, off, 0)
		if known && cached == 0 {
			return nil
		}
		_ = hints.WriteBack(f, off, 0)
		if !known {
			_ = hints.DontNeed(f, off, 0)
			return ErrUnconfirmed
		}
		time.Sleep(time.Duration(attempt) * 2 * time.Millisecond)
	}
	return ErrStaysCached
}

// Warm reads n bytes of a file into the page cache unless they are there, and
// reports whether they are, as far as the system tells.
func Warm(ctx context.Context, f *os.File, off, n int64) (bool, error) {
	if cached, known := hints.Resident(f, off, n); known && cached >= n {
		return true, nil
	}
	_, err := Copy(ctx, io.Discard, io.NewSectionReader(f, off, n))
	cached, known := hints.Resident(f, off, n)
	return !known || cached >= n, err
}

// OpenInput opens a file that can be measured: a regular one that is not empty.
func OpenInput(name string) (f *os.File, size int64, err error) {
	info, err := os.Stat(name) // first, since opening a FIFO would block
	switch {
	case err != nil:
		return nil, 0, err
	case !info.Mode().IsRegular():
		return nil, 0, fmt.Errorf("%s: not a regular file", name)
	case info.Size() == 0:
		return nil, 0, fmt.Errorf("%s: empty, so there is nothing to measure", name)
	}
	f, err = os.Open(name)
	return f, info.Size(), err
}

// Reading calls use with a file that is open for reading.
func Reading(name string, use func(*os.File) error) error {
	f, err := os.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(use(f), f.Close())
}

// Create writes src to a new file.
func Create(ctx context.Context, name string, src io.Reader) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = Copy(ctx, f, src)
	return errors.Join(err, f.Close())
}

// ReadSize is how much a plain consumer asks for at once, as cat and pigz do.
const ReadSize = 128 << 10

// Copy is io.Copy in full pieces of ReadSize, which ends when ctx does.
func Copy(ctx context.Context, dst io.Writer, src io.Reader) (written int64, err error) {
	piece := make([]byte, ReadSize)
	for ctx.Err() == nil {
		filled := 0
		for n := 0; filled < len(piece) && err == nil; filled += n {
			n, err = src.Read(piece[filled:])
		}
		n, writeErr := dst.Write(piece[:filled])
		written += int64(n)
		if writeErr != nil || err == io.EOF {
			return written, writeErr
		}
		if err != nil {
			return written, err
		}
	}
	return written, ctx.Err()
}

// Scratch makes a folder in dir, or else in the temporary directory, and
// returns its absolute name. The caller removes it.
func Scratch(dir string) (string, error) {
	dir, err := filepath.Abs(cmp.Or(dir, os.TempDir()))
	if err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp(dir, "pbench-")
	if err != nil {
		return "", fmt.Errorf("cannot make files in %s: %s; name another folder with --dir", dir, diagnostic.Cause(err))
	}
	return scratch, nil
}
