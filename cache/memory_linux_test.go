package cache

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
)

// BenchmarkPeakMemory reads four times the budget from sparse files, and reports the
// peak of the whole process as a share of 1.15 times the budget plus 32 MiB.
// Files of one block are the worst case.
func BenchmarkPeakMemory(b *testing.B) {
	for _, tc := range []struct {
		budget, fileSize int64
		blockSize        int
	}{
		{32 << 20, 16 << 20, defaultBlockSize},
		{1 << 30, 16 << 20, defaultBlockSize},
		{1 << 30, defaultBlockSize, defaultBlockSize},
		{256 << 20, 16 << 20, minBlockSize},
	} {
		b.Run(fmt.Sprintf("budget=%dMiB/file=%dKiB/block=%d", tc.budget>>20, tc.fileSize>>10, tc.blockSize), func(b *testing.B) {
			root, files := b.TempDir(), int(4*tc.budget/tc.fileSize)
			for i := range files {
				writeFile(b, root, sparseName(i), nil)
				check(b, os.Truncate(filepath.Join(root, sparseName(i)), tc.fileSize))
			}
			debug.FreeOSMemory()
			check(b, os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)) // resets the peak
			c := newFS(b, root, Options{Size: tc.budget, BlockSize: tc.blockSize})
			for b.Loop() {
				check(b, readSparse(c, files))
			}
			peak := peakMemory(b)
			b.ReportMetric(peak/(1<<20), "peak-MiB")
			b.ReportMetric(peak/(1.15*float64(tc.budget)+32<<20), "peak/allowed")
		})
	}
}

func sparseName(i int) string { return fmt.Sprintf("some/directory-%03d/file-number-%07d", i/1000, i) }

func readSparse(c *FS, files int) error {
	const readers = 4
	var group errgroup.Group
	for r := range readers {
		group.Go(func() error {
			buf := make([]byte, 1<<20-1) // not whole blocks, so that scratch buffers count too
			for i := r; i < files; i += readers {
				f, err := c.Open(sparseName(i))
				if err != nil {
					return err
				}
				_, err = io.CopyBuffer(struct{ io.Writer }{io.Discard}, f, buf)
				if err := errors.Join(err, f.Close()); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func peakMemory(b *testing.B) float64 {
	status, err := os.ReadFile("/proc/self/status")
	check(b, err)
	_, value, _ := strings.Cut(string(status), "VmHWM:")
	var kib float64
	_, err = fmt.Sscan(value, &kib)
	check(b, err)
	return kib * 1024
}
