// Package parallel runs the deflate codecs on all cores, and puts the results in
// order. It sees bytes, never files, flags or the framing of a file format.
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
// The caller drives: it writes to a [Deflater], and asks a [Decoder] for the next
// bytes. Three kinds of goroutine take part:
//
//	the caller  cuts the input into tasks, and takes their results in order
//	workers     only compute, and end when no task waits (workers.go)
//	helpers     read or write beside the caller, during one long call (helper.go)
//
// So between calls nothing touches the source or the destination, and a stream
// that is dropped leaves nothing running. Buffers, encoders and decoding tables
// come from pools, and a stream holds them only while it needs them.
package parallel

// A Summary describes the bytes that went through.
type Summary struct {
	Plain  int64
	Packed int64
	Sum    uint32 // of the plain bytes
}

const (
	// flushMark ends an empty stored block, and so every flush.
	flushMark        = "\x00\x00\xff\xff"
	emptyStoredBlock = "\x00" + flushMark
	// marker is the end of one empty stored block and the whole of another.
	marker = flushMark + emptyStoredBlock
)

// maxGroup is the longest group that is written, and that is decoded in parallel.
const maxGroup = 4 << 20
