package cache

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"testing"

	"github.com/headstart/headstart/prefetch"
)

func TestStreamsFillTheSameCache(t *testing.T) {
	data := randomBytes(1, 2<<20+123)
	c, f := oneFile(t, 2*len(data)/block, data)
	for range 2 {
		r, err := prefetch.NewReaderAt(t.Context(), f, int64(len(data)), prefetch.Options{Streams: 4, SSDistance: 256 << 10})
		check(t, err)
		got, err := io.ReadAll(r)
		reopened := f.ctl.reopened.Load()
		check(t, errors.Join(err, r.Close()))
		if fetched := c.Stats().SourceBytes; !bytes.Equal(got, data) || fetched != int64(len(data)) || reopened != 3 {
			t.Errorf("read %d and fetched %d of %d bytes, with %d further descriptors", len(got), fetched, len(data), reopened)
		}
	}
	check(t, f.Close())
	if _, err := f.Reopen(); !errors.Is(err, fs.ErrClosed) || f.ctl.reopened.Load() != 0 {
		t.Errorf("after Close: %v, %d further descriptors", err, f.ctl.reopened.Load())
	}
}

func TestAChangedFileIsNotCachedThroughAFurtherDescriptor(t *testing.T) {
	data := randomBytes(1, 64<<10)
	c, f := oneFile(t, 2*len(data)/block, data)
	check(t, os.WriteFile(f.ctl.file.Name(), append(data, 'x'), 0o600))
	again, err := f.Reopen()
	check(t, err)
	if n, err := again.Read(make([]byte, 100)); n != 0 || !errors.Is(err, errChanged) || c.Stats().SourceBytes != 0 {
		t.Errorf("read %d bytes, error %v; %+v", n, err, c.Stats())
	}
	check(t, again.Close())
}
