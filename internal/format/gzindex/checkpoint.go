package gzindex

import (
	"bytes"
	"slices"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A checkpoint is what a decoder needs to start inside a member. A span that starts with a
// member needs none.
type checkpoint struct {
	inflate.State
	// sharedByte holds the first bits of the span, if SpentBits is not 0. In the file it
	// counts as the last byte of the span before, so that spans do not overlap.
	sharedByte byte
	window     []byte
}

const (
	checkpointFixedLen = 5
	maxCheckpointData  = rfc1951.LitLenSymbols + rfc1951.DistanceSymbols + rfc1951.WindowSize
	maxCheckpointLen   = 36 << 10 // data that does not compress grows a little

	blockMask      = 3
	finalFlag      = 1 << 2
	spentBitsShift = 3

	// windowLevel trades building time for index size. Higher ones gain little on 32 KiB.
	windowLevel = 4
)

// storedBlocks numbers the kinds of block as the format does.
var storedBlocks = []inflate.Block{inflate.NoBlock, inflate.StoredBlock, inflate.FixedBlock, inflate.DynamicBlock}

// A checkpointEncoder reuses its memory from one checkpoint to the next.
type checkpointEncoder struct {
	deflater      deflate.Encoder
	inflater      inflate.Decoder
	kept          [rfc1951.WindowSize]byte
	data, encoded []byte
}

// thin zeroes the bytes of c's window that no match copies, given the input from the
// checkpoint on. If that input is too short to tell, it leaves c alone and reports false.
func (e *checkpointEncoder) thin(c *checkpoint, in []byte) bool {
	kept := e.kept[:len(c.window)]
	clear(kept)
	if e.inflater.Resume(c.State) != nil || !e.inflater.KeepUsedHistory(kept, c.window, in) {
		return false
	}
	c.window = kept
	return true
}

// encode returns the stored form of c, which is valid until the next call.
func (e *checkpointEncoder) encode(c *checkpoint) []byte {
	flags := byte(slices.Index(storedBlocks, c.Block) | c.SpentBits<<spentBitsShift)
	if c.Final {
		flags |= finalFlag
	}
	count := c.StoredLeft + len(c.LitLen) // a block has only one of them
	e.encoded = append(le.AppendUint16(append(e.encoded[:0], flags, c.sharedByte), uint16(count)), byte(len(c.Distance)))
	e.data = append(append(append(e.data[:0], c.LitLen...), c.Distance...), bytes.TrimLeft(c.window, "\x00")...)
	if len(e.data) > 0 {
		if e.deflater == nil {
			e.deflater = deflate.NewEncoder(deflate.Options{Level: windowLevel})
		}
		e.encoded = e.deflater.Encode(e.encoded, e.data, 0, true)
	}
	return e.encoded
}

// decodeCheckpoint parses a stored checkpoint. Its slices are parts of scratch, which has
// room for maxCheckpointData. The window lacks its leading zeros.
func decodeCheckpoint(stored, scratch []byte, inflater *inflate.Decoder) (c checkpoint, ok bool) {
	if len(stored) < checkpointFixedLen {
		return c, false
	}
	var data []byte
	if packed := stored[checkpointFixedLen:]; len(packed) > 0 {
		inflater.Reset()
		n, used, stop, _ := inflater.Decode(scratch[:maxCheckpointData], 0, packed)
		if stop != inflate.End || used != len(packed) {
			return c, false
		}
		data = scratch[:n]
	}
	flags, count, distances := stored[0], int(le.Uint16(stored[2:])), int(stored[4])
	c.Block, c.Final, c.SpentBits = storedBlocks[flags&blockMask], flags&finalFlag != 0, int(flags>>spentBitsShift)
	c.sharedByte = stored[1]
	switch c.Block {
	case inflate.StoredBlock:
		c.StoredLeft = count
	case inflate.DynamicBlock:
		if count+distances > len(data) {
			return c, false
		}
		c.LitLen, c.Distance, data = data[:count], data[count:][:distances], data[count+distances:]
	}
	c.window = data
	return c, len(data) <= rfc1951.WindowSize
}
