package cache

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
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

func TestNoPathEscapes(t *testing.T) {
	outer := t.TempDir()
	root := filepath.Join(outer, "root")
	writeFile(t, outer, "root-sibling/secret", []byte("secret"))
	writeFile(t, root, "dir/inside", []byte("inside"))
	symlink(t, "../root-sibling/secret", root, "relative")
	symlink(t, filepath.Join(outer, "root-sibling"), root, "absolute")
	symlink(t, "../missing", root, "dangling")
	symlink(t, "loop", root, "loop")
	symlink(t, filepath.Join(root, "dir"), root, "stays")
	c := newFS(t, root, Options{})

	for _, name := range []string{"../root-sibling/secret", "/etc/passwd", "dir/../relative", "relative", "absolute", "absolute/secret", "dangling", "loop", ""} {
		_, open := c.Open(name)
		_, stat := c.Stat(name)
		_, list := c.ReadDir(name)
		for _, err := range []error{open, stat, list} {
			if e, ok := errors.AsType[*fs.PathError](err); !ok || e.Path != name {
				t.Errorf("%q: got %v", name, err)
			}
		}
	}
	_, open := c.Open("relative")
	_, lstat := c.Lstat("absolute/secret")
	wantErrors(t, fs.ErrPermission, open, lstat, c.AddPriorityDir("absolute"))

	wantContents(t, c, "stays/inside", []byte("inside"))
	if target, err := c.ReadLink("dangling"); filepath.ToSlash(target) != "../missing" {
		t.Errorf("ReadLink: %q, %v", target, err)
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
