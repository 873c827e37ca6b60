package cache

import (
	"bytes"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

const block = 1 << 10 // the block size of most tests

// failer is what testing.TB and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
	Cleanup(func())
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func randomBytes(seed byte, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func writeFile(t failer, root, name string, data []byte) {
	t.Helper()
	name = filepath.Join(root, name)
	check(t, os.MkdirAll(filepath.Dir(name), 0o755))
	check(t, os.WriteFile(name, data, 0o644))
}

func symlink(t *testing.T, target, root, name string) {
	t.Helper()
	if err := os.Symlink(target, filepath.Join(root, name)); err != nil {
		t.Skipf("no symbolic links: %v", err)
	}
}

func newFS(t failer, root string, opts Options) *FS {
	t.Helper()
	c, err := New(root, opts)
	check(t, err)
	t.Cleanup(func() { _ = c.Close() })
	return c
}

// openFile opens a file that must be cacheable.
func openFile(t failer, c *FS, name string) *file {
	t.Helper()
	f, err := c.Open(name)
	check(t, err)
	t.Cleanup(func() { _ = f.Close() })
	return f.(*file)
}

// oneFile returns a cache of so many blocks, and its only file, open and unread.
func oneFile(t *testing.T, blocks int, data []byte) (*FS, *file) {
	t.Helper()
	root := t.TempDir()
	writeFile(t, root, "f", data)
	c := newFS(t, root, Options{Size: int64(blocks) * block, BlockSize: block})
	return c, openFile(t, c, "f")
}

func wantContents(t failer, c *FS, name string, want []byte) {
	t.Helper()
	got, err := fs.ReadFile(c, name)
	check(t, err)
	if !bytes.Equal(got, want) {
		t.Fatalf("%s: read %d bytes that differ from the %d expected", name, len(got), len(want))
	}
}

func wantRange(t failer, f io.ReaderAt, data []byte, off, n int) {
	t.Helper()
	got := make([]byte, n)
	_, err := f.ReadAt(got, int64(off))
	check(t, err)
	if !bytes.Equal(got, data[off:off+n]) {
		t.Fatalf("wrong bytes at %d+%d", off, n)
	}
}

type readerAtFunc func(p []byte, off int64) (int, error)

func (f readerAtFunc) ReadAt(p []byte, off int64) (int, error) { return f(p, off) }
