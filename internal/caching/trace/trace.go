// Package trace reads and writes records of which files were read.
//
// A trace has a line for each read of a whole file: the path, a tab and the size
// in bytes. A path that would not survive as it is stands in double quotes, with
// Go's escapes. Other lines that start with # are comments. This is version 1,
// which needs no mark; a later one must begin with "# headstart trace N".
//
// A server's access log is read as the trace of the files that it sent. Lines of
// a log that are not understood are skipped and reported; in a trace they are
// errors. Either may be gzipped.
package trace

import (
	"path"
	"strings"
)

// A Read is one line of a trace.
type Read struct {
	File int // an index of Trace.Paths
	Size int64
}

// A Trace is a series of reads. Its zero value is empty. Once it is complete it
// may be read on many goroutines at once.
type Trace struct {
	Paths []string // cleaned, in the order of their first reads
	// Reads holds the reads that are in memory. That is all of them in a trace built
	// with Add, but only the latest after LoadFiles. Len and Each cover both cases.
	Reads []Read
	Report

	files   map[fileName]int
	earlier spool // the reads before Reads
}

// A fileName has a host only if it comes from a log that states one.
type fileName struct{ host, path string }

// Add appends a read.
func (t *Trace) Add(name string, size int64) { t.add(fileName{path: path.Clean(name)}, size) }

func (t *Trace) add(name fileName, size int64) {
	file, known := t.files[name]
	if !known {
		if t.files == nil {
			t.files = map[fileName]int{}
		}
		// A part of a line would keep the whole line in memory.
		name = fileName{strings.Clone(name.host), strings.Clone(name.path)}
		file = len(t.Paths)
		t.files[name], t.Paths = file, append(t.Paths, name.path)
	}
	t.Reads = append(t.Reads, Read{file, size})
}

// Len returns the number of reads.
func (t *Trace) Len() int { return t.earlier.reads + len(t.Reads) }

// Each calls visit for every read in order, and stops at the first error.
func (t *Trace) Each(visit func(Read) error) error {
	if err := t.earlier.each(visit); err != nil {
		return err
	}
	for _, r := range t.Reads {
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}

// Close frees the temporary file that holds the reads of a long trace.
func (t *Trace) Close() { t.earlier.close() }
