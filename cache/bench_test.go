package cache

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

// BenchmarkHit reads 64 KiB at a time from one shared handle, through the cache and
// with pread from the page cache. All goroutines read the same blocks. MB/s is their total.
func BenchmarkHit(b *testing.B) {
	for _, size := range []int{1 << 20, 64 << 20} {
		root, data := b.TempDir(), randomBytes(1, size)
		writeFile(b, root, "cached", data)
		writeFile(b, root, "plain", data) // apart, because the cache drops the kernel's copy
		run := func(name string, f io.ReaderAt) {
			wantRange(b, f, data, 0, size)
			for _, goroutines := range []int{1, 2} {
				b.Run(fmt.Sprintf("file=%dMiB/via=%s/goroutines=%d", size>>20, name, goroutines), func(b *testing.B) {
					readTogether(b, f, size, goroutines)
				})
			}
		}
		plain, err := os.Open(filepath.Join(root, "plain"))
		check(b, err)
		check(b, plain.Sync())
		run("pread", plain)
		check(b, plain.Close())
		for _, p := range []Policy{PolicyAuto, PolicyLRU} {
			run(string(p), openFile(b, newFS(b, root, Options{Policy: p}), "cached"))
		}
	}
}

func readTogether(b *testing.B, f io.ReaderAt, size, goroutines int) {
	const piece = 64 << 10
	b.SetBytes(piece)
	b.ReportAllocs()
	var wg sync.WaitGroup
	for g := range goroutines {
		wg.Go(func() {
			buf, off := make([]byte, piece), g*size/goroutines
			for i := g; i < b.N; i += goroutines {
				if _, err := f.ReadAt(buf, int64(off)); err != nil {
					b.Error(err)
					return
				}
				off = (off + piece) % size
			}
		})
	}
	wg.Wait()
}

// BenchmarkOpen opens and closes a file that is in the table.
func BenchmarkOpen(b *testing.B) {
	root := b.TempDir()
	writeFile(b, root, "a/b/f", []byte("x"))
	c := newFS(b, root, Options{})
	b.ReportAllocs()
	for b.Loop() {
		f, err := c.Open("a/b/f")
		check(b, err)
		check(b, f.Close())
	}
}
