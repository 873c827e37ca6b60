package main

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"sync"

	"github.com/headstart/headstart/internal/caching/trace"
	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/subcommand"
)

// A recorder writes a mount's trace. It reports a failure once and stops writing,
// but the mount goes on, since programs depend on that.
type recorder struct {
	*trace.Writer
	file     *os.File
	regular  bool
	reported sync.Once
}

func newRecorder(name string) (*recorder, error) {
	// The names are those of files that others may not be allowed to see.
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, diagnostic.About(name, err)
	}
	info, err := file.Stat()
	r := &recorder{file: file, regular: err == nil && info.Mode().IsRegular()}
	r.Writer = trace.NewWriter(r)
	if r.regular && endsWithinLine(name, info.Size()) {
		if _, err := file.WriteString("\n"); err != nil {
			_ = file.Close() // the first failure is the one to report
			return nil, diagnostic.About(name, err)
		}
	}
	return r, nil
}

// endsWithinLine reports whether a file's last line, as an editor may leave it, has no end.
func endsWithinLine(name string, size int64) bool {
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read from
	last := make([]byte, 1)
	n, _ := file.ReadAt(last, size-1)
	return n == 1 && last[0] != '\n'
}

// Write takes back the half line that a full disk leaves. That would make the whole
// trace unreadable or, if the cut is within a size, wrong.
func (r *recorder) Write(lines []byte) (int, error) {
	n, err := r.file.Write(lines)
	if half := n - (bytes.LastIndexByte(lines[:n], '\n') + 1); err != nil && half > 0 && r.regular {
		if end, failure := r.file.Seek(0, io.SeekCurrent); failure == nil {
			_ = r.file.Truncate(end - int64(half)) // err is the failure to report
		}
	}
	return n, err
}

// flush returns the first failure since the start.
func (r *recorder) flush() error { return r.report(r.Flush()) }

func (r *recorder) close() error {
	err := r.Flush()
	if err == nil && r.regular { // the disk may refuse what the kernel has accepted
		err = r.file.Sync()
	}
	if r.report(cmp.Or(err, r.file.Close())) != nil {
		return subcommand.ErrReported
	}
	return nil
}

func (r *recorder) report(err error) error {
	if err != nil {
		r.reported.Do(func() {
			diagnostic.Print(os.Stderr, diagnostic.About(r.file.Name(), err).Error()+"; the trace is incomplete")
		})
	}
	return err
}
