package inflate

import (
	"errors"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A Block is the kind of block in which a Decoder stands.
type Block uint8

// The kinds of block. NoBlock is the place in front of a block's header.
const (
	NoBlock Block = iota
	StoredBlock
	FixedBlock
	DynamicBlock
)

// A State is all that a Decoder remembers between two calls of Decode. With the history
// and the unused input, it lets decoding go on from the middle of any block. The zero
// State is the start of a stream.
type State struct {
	Block      Block
	Final      bool // the block is the last
	SpentBits  int  // of the first unused input byte
	StoredLeft int  // bytes to come in a StoredBlock
	// LitLen and Distance are the codeword lengths of a DynamicBlock.
	LitLen, Distance []uint8
}

// State returns where d stands, which must be before the End. Its slices are valid
// until d is used again.
func (d *Decoder) State() State {
	s := State{Final: d.final, SpentBits: d.spentBits}
	switch {
	case d.phase == atHeader:
		s.Final = false
	case d.phase == inStored:
		s.Block, s.StoredLeft = StoredBlock, d.storedLeft
	case d.tables == &d.dynamic:
		s.Block, s.LitLen, s.Distance = DynamicBlock, d.lengths.litLen(), d.lengths.distance()
	default:
		s.Block = FixedBlock
	}
	return s
}

var errState = errors.New("impossible decoder state")

// Resume puts d in a State. It checks s, which may therefore come from a file.
func (d *Decoder) Resume(s State) error {
	d.Reset()
	if s.SpentBits < 0 || s.SpentBits > 7 {
		return errState
	}
	switch s.Block {
	case NoBlock:
	case StoredBlock:
		if s.SpentBits != 0 || s.StoredLeft < 0 || s.StoredLeft > rfc1951.MaxStored {
			return errState
		}
		d.phase, d.storedLeft = inStored, s.StoredLeft
	case FixedBlock:
		d.phase, d.tables = inHuffman, fixedTables()
	case DynamicBlock:
		if !d.lengths.set(s.LitLen, s.Distance) || !d.dynamic.build(s.LitLen, s.Distance, false) {
			return errState
		}
		d.phase, d.tables = inHuffman, &d.dynamic
	default:
		return errState
	}
	d.final, d.spentBits = s.Final, s.SpentBits
	return nil
}

// set copies the lengths, and reports whether a header could have listed them.
func (l *codeLengths) set(litLen, distance []uint8) bool {
	if len(litLen) > rfc1951.LitLenSymbols || len(distance) > rfc1951.DistanceSymbols {
		return false
	}
	l.litLens, l.distances = len(litLen), len(distance)
	for _, length := range append(append(l.list[:0], litLen...), distance...) {
		if length > rfc1951.MaxCodeLength {
			return false
		}
	}
	return true
}

// KeepUsedHistory finds out which bytes of history the rest of the stream copies, and
// puts them at the same places in kept, which is as long as history. It follows the
// symbols of in without writing their output, until no match can reach the history
// any more. If in ends or is corrupt before that, it reports false.
//
// Afterwards d must be Reset or Resumed.
func (d *Decoder) KeepUsedHistory(kept, history, in []byte) (complete bool) {
	c := cursor{in: in, bit: d.spentBits}
	for c.pos < rfc1951.WindowSize && d.phase != ended {
		switch d.phase {
		case atHeader:
			if stop, _ := d.readHeader(&c); stop == NeedInput || stop == Corrupt {
				return false
			}
		case inStored:
			c.pos += d.storedLeft
			c.bit += 8 * d.storedLeft
			d.endBlock()
		case inHuffman:
			if !d.followBlock(&c, kept, history) {
				return false
			}
		}
	}
	return true
}

// followBlock is decodeBlock for KeepUsedHistory: c.pos counts output that is not written.
func (d *Decoder) followBlock(c *cursor, kept, history []byte) bool {
	for t := d.tables; c.pos < rfc1951.WindowSize; {
		bits := c.peek(c.bit)
		kind, length, n := t.litLenAt(bits)
		c.bit += n
		switch {
		case c.lacks(c.bit) || kind == kindInvalid:
			return false
		case kind == kindEnd:
			d.endBlock()
			return true
		case kind == kindLiteral:
			c.pos++
			continue
		}
		distance, m := t.distanceAt(bits >> n)
		c.bit += m
		from := len(history) + c.pos - distance
		if c.lacks(c.bit) || distance == 0 || from < 0 {
			return false
		}
		if from < len(history) {
			copy(kept[from:], history[from:min(from+length, len(history))])
		}
		c.pos += length
	}
	return true
}
