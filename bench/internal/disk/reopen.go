package disk

import (
	"io"
	"io/fs"
	"time"
)

// Reopen opens the file again, at the cost that the model gives an open. The
// result is also an io.ReaderAt. It shares the device and the page cache, and
// under a one-stream model has a stream of its own.
func (f *File) Reopen() (fs.File, error) {
	again := &File{shared: f.shared, reader: f.device.open(f.size)}
	if f.device.schedule.model.OneStream { // rclone does not ask the kernel to keep its pages
		f.mu.Lock()
		f.pages.evictAll()
		f.mu.Unlock()
	}
	return reopened{io.NewSectionReader(again, 0, f.size)}, nil
}

// A reopened file is its own fs.FileInfo.
type reopened struct{ *io.SectionReader }

func (r reopened) Stat() (fs.FileInfo, error) { return r, nil }
func (reopened) Close() error                 { return nil }
func (reopened) Name() string                 { return "model" }
func (reopened) Mode() fs.FileMode            { return 0o444 }
func (reopened) ModTime() time.Time           { return time.Time{} }
func (reopened) IsDir() bool                  { return false }
func (reopened) Sys() any                     { return nil }
