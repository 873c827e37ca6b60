// Package pipeline runs the deflate codecs on all cores, between a reader and a
// writer. It sees bytes, never files or flags.
//
// A compressed stream is cut into pieces, the unit of work, and pieces form
// groups, the unit of independence:
//
//	| piece | piece |M| piece | piece |M| piece | ...
//
// A piece may match against the 32 KiB before it, except at the start of a
// group. There stands M, the marker that pigz -i also writes. Small pieces keep
// many cores busy on a modest file; large groups cost little in size, and still
// let a reader decode one group on each core.
package pipeline

import "io"

// A Summary describes the bytes that went through.
type Summary struct {
	Plain  int64
	Packed int64
	Sum    uint32 // of the plain bytes
}

// marker is the end of one empty stored block and the whole of another.
const (
	emptyStoredBlock = "\x00\x00\x00\xff\xff"
	marker           = "\x00\x00\xff\xff" + emptyStoredBlock
)

// maxGroup is the longest group that is written, and that is decoded in parallel.
const maxGroup = 4 << 20

// writeAll turns a short write without an error into one.
func writeAll(dst io.Writer, p []byte) error {
	if len(p) == 0 {
		return nil
	}
	n, err := dst.Write(p)
	if err == nil && n < len(p) {
		return io.ErrShortWrite
	}
	return err
}

// readSome is Read for a reader that may return nothing at all.
func readSome(src io.Reader, p []byte) (int, error) {
	for range 100 {
		if n, err := src.Read(p); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}
