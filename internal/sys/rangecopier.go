package sys

import "os"

// A RangeCopier is a writer that can have the kernel copy from a file, which saves
// moving the bytes into the process and out again.
type RangeCopier interface {
	// CopyRange writes up to n bytes from offset off of src, and leaves src's own offset
	// alone. No bytes and no error mean that the caller must read and write them itself:
	// that never means the end of src. An error is the writer's.
	CopyRange(src *os.File, off int64, n int) (int, error)
}
