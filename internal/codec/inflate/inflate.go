// Package inflate decodes deflate streams (RFC 1951) between flat buffers.
//
// A Decoder holds no input and no window. The caller keeps the last
// 32 KiB of output in front of where the next ones go, and offers
// again any input that was not used. The decoder only ever stops between two
// symbols or in front of a block header, so all that it must remember of the
// input is how many bits of the next byte are spent. That makes the end of a
// stream exact, and lets one caller continue where another stopped, even in
// another process (see State).
//
// Each Huffman block is decoded by two loops in turn. The quick loop (assembly
// on amd64, Go elsewhere) runs while both buffers have room for it to overrun,
// and leaves anything unusual alone. The careful loop then decodes one symbol
// with every check, and is the only one that reports errors.
package inflate

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrCorrupt is wrapped by every error from Decode.
var ErrCorrupt = errors.New("invalid compressed data")

var (
	errBlockType    = corrupt("unknown block type")
	errStoredLength = corrupt("stored block's length does not match its complement")
	errSymbolCount  = corrupt("too many length or distance symbols")
	errRepeat       = corrupt("bad repeat of a code length")
	errCode         = corrupt("over-subscribed or incomplete Huffman code")
	errNoEnd        = corrupt("no code for the end of the block")
	errLitLen       = corrupt("bad literal or length symbol")
	errDistance     = corrupt("bad distance symbol")
	errTooFar       = corrupt("match reaches before the start")
)

func corrupt(cause string) error { return fmt.Errorf("%w: %s", ErrCorrupt, cause) }

// A Stop says why Decode returned.
type Stop int

const (
	running Stop = iota
	// NeedInput means that the unused input holds no whole symbol or header.
	NeedInput
	// NeedOutput means that the next symbol does not fit.
	NeedOutput
	// Marker means that two empty stored blocks in a row have just ended, which
	// is how pigz and pgzip announce data that reaches back no further.
	Marker
	// End means that the final block has ended, and its padding is used.
	End
	// Corrupt comes with an error. The decoder stays in front of the fault.
	Corrupt
)

type phase int

const (
	atHeader phase = iota
	inStored
	inHuffman
	ended
)

// A Decoder decodes one stream at a time. Its zero value is ready for use.
type Decoder struct {
	phase      phase
	final      bool // the current block is the last
	spentBits  int  // of the first unused input byte
	storedLeft int
	used       int     // input bytes of earlier calls, counted up to pairingInput
	afterEmpty bool    // the previous block was stored and empty
	tables     *tables // of the current block: the fixed ones, or &dynamic
	dynamic    tables
	lengths    codeLengths // from which dynamic was built
}

// Reset readies d for a new stream.
func (d *Decoder) Reset() {
	d.phase, d.spentBits, d.used, d.afterEmpty = atHeader, 0, 0, false
}

// A cursor is the progress of one call to Decode.
type cursor struct {
	out []byte
	pos int
	in  []byte
	bit int
}

// peek returns at least 57 bits from a bit offset, with zeros beyond the input.
func (c *cursor) peek(bit int) uint64 {
	if at := bit >> 3; at+8 <= len(c.in) {
		return binary.LittleEndian.Uint64(c.in[at:]) >> (bit & 7)
	}
	var tail [8]byte
	copy(tail[:], c.in[min(bit>>3, len(c.in)):])
	return binary.LittleEndian.Uint64(tail[:]) >> (bit & 7)
}

// lacks reports whether the input ends before a bit offset.
func (c *cursor) lacks(bit int) bool { return bit > 8*len(c.in) }

// Decode decodes in to out[pos:], with out[:pos] as the history. It returns
// where the output now ends and how many input bytes it used. It may scribble
// on the rest of out, but touches nothing beyond either slice's length.
func (d *Decoder) Decode(out []byte, pos int, in []byte) (end, used int, stop Stop, err error) {
	c := cursor{out: out, pos: pos, in: in, bit: d.spentBits}
	if d.phase == inHuffman && d.tables == &d.dynamic && !d.dynamic.paired && d.wantsPairs(&c) {
		d.dynamic.build(d.lengths.litLen(), d.lengths.distance(), true) // the block has turned out long
	}
	for stop == running {
		switch d.phase {
		case atHeader:
			stop, err = d.readHeader(&c)
		case inStored:
			stop = d.copyStored(&c)
		case inHuffman:
			stop, err = d.decodeBlock(&c)
		case ended:
			c.bit, stop = (c.bit+7)&^7, End
		}
	}
	d.spentBits, d.used = c.bit&7, min(d.used+c.bit>>3, pairingInput)
	return c.pos, c.bit >> 3, stop, err
}

// pairingInput is the size of stream from which tables get paired entries. Pairing takes
// three times the instructions of all other table building, and saves a few for each literal.
const pairingInput = 8 << 10

func (d *Decoder) wantsPairs(c *cursor) bool { return useAssembly && len(c.in) >= pairingInput-d.used }

func (d *Decoder) endBlock() {
	d.phase = atHeader
	if d.final {
		d.phase = ended
	}
}

func (d *Decoder) copyStored(c *cursor) Stop {
	rest := c.in[c.bit>>3:]
	n := copy(c.out[c.pos:], rest[:min(len(rest), d.storedLeft)])
	c.pos += n
	c.bit += 8 * n
	d.storedLeft -= n
	switch {
	case d.storedLeft == 0:
		d.endBlock()
		return running
	case n == len(rest):
		return NeedInput
	}
	return NeedOutput
}

// decodeBlock is the careful loop. It moves c only past whole symbols, a match being its
// length and its distance together. Since peek pads with zeros, a symbol is judged only
// after it is known to lie within the input.
func (d *Decoder) decodeBlock(c *cursor) (Stop, error) {
	t := d.tables
	for {
		if c.pos+quickOutMargin < len(c.out) && c.bit>>3+quickInMargin < len(c.in) {
			if c.pos >= len(t.identity) {
				c.pos, c.bit = decodeQuickly(t, c.out, c.pos, c.in, c.bit)
			} else if !t.paired {
				// This early, the assembly would take most followers for matches that reach too far.
				early := c.out[:min(len(c.out), len(t.identity)+quickOutMargin)]
				c.pos, c.bit = decodeQuicklyGo(t, early, c.pos, c.in, c.bit)
			}
		}
		bits := c.peek(c.bit)
		kind, value, n := t.litLenAt(bits)
		switch {
		case c.lacks(c.bit + n):
			return NeedInput, nil
		case kind == kindInvalid:
			return Corrupt, errLitLen
		case kind == kindEnd:
			c.bit += n
			d.endBlock()
			return running, nil
		case kind == kindLiteral && c.pos == len(c.out):
			return NeedOutput, nil
		case kind == kindLiteral:
			c.out[c.pos] = byte(value)
			c.pos++
			c.bit += n
			continue
		}
		distance, m := t.distanceAt(bits >> n)
		switch {
		case c.lacks(c.bit + n + m):
			return NeedInput, nil
		case distance == 0:
			return Corrupt, errDistance
		case distance > c.pos:
			return Corrupt, errTooFar
		case c.pos+value > len(c.out):
			return NeedOutput, nil
		}
		copyMatch(c.out, c.pos, distance, value)
		c.pos += value
		c.bit += n + m
	}
}

// copyMatch copies exactly length bytes. An overlapping match doubles its
// source with each turn.
func copyMatch(out []byte, pos, distance, length int) {
	for from, end := pos-distance, pos+length; pos < end; {
		pos += copy(out[pos:end], out[from:pos])
	}
}
