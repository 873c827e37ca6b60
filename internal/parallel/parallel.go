// Package parallel runs the deflate codecs on all cores, between a reader and a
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
//
// Compressing starts in compress.go, and decoding in decode.go.
package parallel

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
