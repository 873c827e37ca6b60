// Package filestate tells what fs.FileInfo leaves to each operating system: which
// file it is, who owns it, and which of its pages are not cached.
package filestate

import (
	"io/fs"
	"time"
)

// Details is the rest of a file's status.
type Details struct {
	Device, Links          uint64
	Owner, Group           int
	AccessTime, ChangeTime time.Time
}

// portable stands in where the system tells nothing more.
func portable(info fs.FileInfo) Details {
	return Details{Links: 1, AccessTime: info.ModTime(), ChangeTime: info.ModTime()}
}
