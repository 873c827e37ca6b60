package cache

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"testing/iotest"
)

func TestFS(t *testing.T) {
	root := t.TempDir()
	writeFile(t, root, "empty", nil)
	writeFile(t, root, "a/short", []byte("hello"))
	writeFile(t, root, "a/exact", randomBytes(1, 2*block))
	writeFile(t, root, "a/b/long", randomBytes(2, 5*block+17))
	check(t, os.Mkdir(filepath.Join(root, "hollow"), 0o755))
	symlink(t, "a/short", root, "relative")
	symlink(t, filepath.Join(root, "a/exact"), root, "absolute")
	for _, p := range Policies() {
		t.Run(string(p), func(t *testing.T) {
			c := newFS(t, root, Options{Size: 4 * block, BlockSize: block, Policy: p, PriorityDirs: []string{"a"}})
			check(t, fstest.TestFS(c, "empty", "a/short", "a/b/long", "hollow", "relative", "absolute"))
		})
	}
	check(t, fstest.TestFS(newFS(t, root, Options{}), "a/b/long"))
}

func TestReaderContract(t *testing.T) {
	data := randomBytes(1, 3*block+5)
	_, f := oneFile(t, 2, data)
	check(t, iotest.TestReader(f, data))

	if n, err := f.ReadAt(make([]byte, 4), math.MaxInt32); n != 0 || !errors.Is(err, io.EOF) {
		t.Errorf("far beyond the end: %d, %v", n, err)
	}
	_, negativeRead := f.ReadAt(make([]byte, 1), -1)
	_, negativeSeek := f.Seek(-1, io.SeekStart)
	_, badWhence := f.Seek(0, 9)
	wantErrors(t, fs.ErrInvalid, negativeRead, negativeSeek, badWhence)

	check(t, f.Close())
	_, read := f.Read(make([]byte, 1))
	_, seek := f.Seek(0, io.SeekStart)
	_, stat := f.Stat()
	wantErrors(t, fs.ErrClosed, read, seek, stat, f.Close())
}

func wantErrors(t *testing.T, want error, errs ...error) {
	t.Helper()
	for i, err := range errs {
		if !errors.Is(err, want) {
			t.Errorf("call %d: got %v, want %v", i, err, want)
		}
	}
}

func TestBadOptions(t *testing.T) {
	root := t.TempDir()
	writeFile(t, root, "file", nil)
	for want, opts := range map[string]Options{
		"less than one block":        {Size: 100},
		"a size of -1":               {Size: -1},
		"block size of 100":          {BlockSize: 100},
		`unknown policy "s3-fifo"`:   {Policy: "s3-fifo"},
		"negative":                   {Smax: -1},
		"have an Smax":               {Policy: PolicyLRU, Smax: 1 << 20},
		"Alpha is 95":                {Policy: PolicyHitRatio, Tuning: &Tuning{Alpha: 95}},
		"priority directory missing": {PriorityDirs: []string{"missing"}},
		"priority directory file":    {PriorityDirs: []string{"file"}},
		"outside":                    {PriorityDirs: []string{".."}},
	} {
		if _, err := New(root, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want an error with %q", opts, err, want)
		}
	}
	for _, bad := range []string{"", filepath.Join(root, "missing"), filepath.Join(root, "file")} {
		if _, err := New(bad, Options{}); err == nil {
			t.Errorf("root %q was accepted", bad)
		}
	}
}

func TestMemoryIsTakenOnDemand(t *testing.T) {
	root := t.TempDir()
	writeFile(t, root, "f", []byte("x"))
	c := newFS(t, root, Options{Size: math.MaxInt64})
	if n := len(c.store.arena.chunks); n != 0 {
		t.Errorf("an empty cache has %d chunks", n)
	}
	wantContents(t, c, "f", []byte("x"))
	if n := len(c.store.arena.chunks); n != 1 {
		t.Errorf("one block took %d chunks", n)
	}
}

func TestClose(t *testing.T) {
	data := randomBytes(1, 4*block)
	c, f := oneFile(t, 8, data)
	wantRange(t, f, data, 0, 2*block)
	check(t, c.Close())
	wantRange(t, f, data, 0, 4*block)
	_, open := c.Open("f")
	_, list := c.ReadDir(".")
	wantErrors(t, fs.ErrClosed, open, list, c.AddPriorityDir("."), c.Close())
	if st := c.Stats(); st.Normal.Bytes != 0 {
		t.Errorf("%d bytes are still held", st.Normal.Bytes)
	}
	check(t, f.Close())
	_, err := f.ctl.file.Stat()
	wantErrors(t, fs.ErrClosed, err)
}

func TestCloseUnderReaders(t *testing.T) {
	data := randomBytes(1, 16*block)
	c, _ := oneFile(t, 12, data)
	var warm, readers sync.WaitGroup
	for r := range 4 {
		f := openFile(t, c, "f")
		warm.Add(1)
		readers.Go(func() {
			got := make([]byte, 3*block)
			for turn := range 2000 {
				if turn == 100 {
					warm.Done()
				}
				off := (r + turn) * 700 % (len(data) - len(got))
				if _, err := f.ReadAt(got, int64(off)); err != nil || !bytes.Equal(got, data[off:off+len(got)]) {
					t.Errorf("wrong bytes at %d, error %v", off, err)
				}
			}
		})
	}
	warm.Wait()
	check(t, c.Close())
	readers.Wait()
}
