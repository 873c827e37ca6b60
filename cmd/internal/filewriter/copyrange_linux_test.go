package filewriter

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/prefetch"
)

// A countingWriter tells how much went through the process.
type countingWriter struct {
	*Writer
	written int
}

func (w *countingWriter) Write(p []byte) (int, error) {
	w.written += len(p)
	return w.Writer.Write(p)
}

func TestFileToFileIsCopiedInTheKernelWhereThatIsAllowed(t *testing.T) {
	const skipped = 1001
	dir, data := t.TempDir(), corpus.Bytes(corpus.Random, 1, 9<<20+7)
	check(t, os.WriteFile(filepath.Join(dir, "in"), data, 0o600))
	for name, c := range map[string]struct {
		flag     int
		opts     Options
		inKernel bool
	}{
		"plain":       {inKernel: true},
		"appending":   {flag: os.O_APPEND},
		"drop-behind": {opts: Options{DropBehind: true}},
	} {
		var meter Meter
		c.opts.Meter = &meter
		in, out := open(t, filepath.Join(dir, "in"), os.O_RDONLY), open(t, filepath.Join(dir, name), os.O_CREATE|os.O_WRONLY|c.flag)
		_, err := in.Seek(skipped, io.SeekStart)
		check(t, err)
		w := &countingWriter{Writer: New(out, c.opts)}
		write(t, w.Writer, 1)
		r, err := prefetch.NewReader(t.Context(), in, prefetch.Options{Mode: prefetch.ModeOff})
		check(t, err)
		n, err := r.WriteTo(w)
		check(t, errors.Join(err, r.Close(), w.Finish()))
		got, err := os.ReadFile(out.Name())
		check(t, err)
		offset, _ := in.Seek(0, io.SeekCurrent)
		if !bytes.Equal(got[1:], data[skipped:]) || n != int64(len(got)-1) || meter.Bytes() != n+1 || offset != int64(len(data)) {
			t.Errorf("%s: %d bytes in the file, %d reported, %d metered; the input stands at %d", name, len(got), n, meter.Bytes(), offset)
		}
		if inKernel := int64(w.written) < n; inKernel != c.inKernel {
			t.Errorf("%s: %d of %d bytes went through the process", name, w.written, n)
		}
	}
}

func TestAFailedKernelCopyIsAWriteError(t *testing.T) {
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "in"), make([]byte, 4096), 0o600))
	in, out := open(t, filepath.Join(dir, "in"), os.O_RDONLY), open(t, filepath.Join(dir, "out"), os.O_CREATE|os.O_WRONLY)
	// The greatest offset that the file system allows, so that no byte fits after it.
	var end int64
	for step := int64(1) << 62; step > 0; step /= 2 {
		if _, err := out.Seek(end+step, io.SeekStart); err == nil {
			end += step
		}
	}
	w := New(out, Options{})
	if n, err := w.CopyRange(in, 0, 4096); n != 0 || !errors.Is(err, syscall.EFBIG) || !errors.Is(w.Finish(), syscall.EFBIG) {
		t.Errorf("copied %d bytes, error %v", n, err)
	}
}
