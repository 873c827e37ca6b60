package replay

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/headstart/headstart/internal/caching/trace"
)

// writeLog writes a combined log of a site with 10,000 files in 8 directories.
func writeLog(b *testing.B, lines int) string {
	name := filepath.Join(b.TempDir(), "access.log")
	file := must(os.Create(name))
	out, popular := bufio.NewWriter(file), rand.NewZipf(rand.New(rand.NewPCG(1, 2)), 1.1, 10, 9999)
	for range lines {
		n := popular.Uint64()
		fmt.Fprintf(out, `192.0.2.1 - - [02/Jan/2026:03:04:05 +0000] "GET /d%d/f%d HTTP/1.1" 200 %d "-" "-"`+"\n", n%8, n, 1+n*7919%16000)
	}
	if err := errors.Join(out.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return name
}

// BenchmarkLog shows that the time for each line, and the memory, do not grow with the
// number of lines. The memory is the most that the process has had so far.
func BenchmarkLog(b *testing.B) {
	for _, lines := range []int{1e6, 1e7} {
		b.Run(fmt.Sprint("lines=", lines), func(b *testing.B) {
			names := []string{writeLog(b, lines)}
			for b.Loop() {
				t := must(trace.LoadFiles(names, trace.Options{}))
				must(Suggest(b.Context(), t, SuggestOptions{Backup: EvenBackup}))
				t.Close()
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/(1<<20), "peak-MiB")
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lines), "ns/line")
		})
	}
}
