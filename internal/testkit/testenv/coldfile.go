package testenv

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/headstart/headstart/hints"
)

// ColdFile returns a file that holds data and is not in the page cache, open
// for reading and writing until the test ends.
func ColdFile(tb testing.TB, data []byte) *os.File {
	tb.Helper()
	f, err := os.Create(filepath.Join(tb.TempDir(), "cold"))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = f.Close() })
	if _, err := f.WriteAt(data, 0); err != nil {
		tb.Fatal(err)
	}
	if err := f.Sync(); err != nil {
		tb.Fatal(err)
	}
	for range 10 { // a page that the kernel is busy with survives one request
		_ = hints.DontNeed(f, 0, 0)
		if cached, known := hints.Resident(f, 0, 0); known && cached == 0 {
			return f
		}
		time.Sleep(10 * time.Millisecond)
	}
	Missing(tb, "files in the temporary directory cannot be evicted from the page cache")
	return nil
}

// Eventually waits for something that happens in the background. Its deadline
// only turns a hang into a failure; it is not a speed target.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}
