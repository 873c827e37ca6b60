package gzfile

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func liveHeap() int {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// heapAtLastFile compresses a new directory of empty files, and returns how much the heap
// has grown when the last is reported. By then nothing is under way.
func heapAtLastFile(t *testing.T, files int) (grown int) {
	dir := filepath.Join(t.TempDir(), strings.Repeat("d", 200)) // so that every path that is kept shows
	must(t, os.Mkdir(dir, 0o700))
	for i := range files {
		must(t, os.WriteFile(filepath.Join(dir, fmt.Sprint(i)), nil, 0o600))
	}
	options := Options{Recursive: true, Suffix: ".gz"}
	options.Codec.Threads, options.Replace.NoSync = 1, true
	before, removed := liveHeap(), 0
	must(t, Run(t.Context(), slices.Values([]string{dir}), options, testEnv(nil, func(r *Result) {
		if r.Removed {
			removed++
		}
		if removed == files {
			grown = liveHeap() - before
		}
	})))
	if removed != files {
		t.Fatalf("%d of %d files were replaced", removed, files)
	}
	return grown
}

func TestNothingIsKeptOfReportedFiles(t *testing.T) {
	// The slack covers a backlog's worth of jobs, and is less than two paths for each file.
	const few, many, slack = backlogFiles, 12 * backlogFiles, 3 << 19
	if small, large := heapAtLastFile(t, few), heapAtLastFile(t, many); large > small+slack {
		t.Errorf("%d bytes are held after %d files, and %d after %d", small, few, large, many)
	}
}
