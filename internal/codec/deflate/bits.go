package deflate

import (
	"encoding/binary"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A bitWriter writes bits into a buffer that has room for them and eight bytes more.
// It stores a whole word each time, so out[pos] already holds the pending bits.
type bitWriter struct {
	out     []byte
	pos     int
	pending uint64
	count   uint // of pending bits; under 8 between calls
}

// put writes up to 56 bits.
func (w *bitWriter) put(value uint64, width uint) {
	w.pending |= value << w.count
	w.count += width
	binary.LittleEndian.PutUint64(w.out[w.pos:], w.pending)
	w.pos += int(w.count >> 3)
	w.pending >>= w.count & 56 // the whole bytes
	w.count &= 7
}

func (w *bitWriter) alignToByte() { w.put(0, -w.count&7) }

// A slotCode is how one slot is written.
type slotCode struct {
	bits      uint32 // the codeword; for a length, followed by its extra bits
	wordWidth uint8  // where a distance's extra bits go
	width     uint8  // with all extra bits
	_         uint16
}

// slotCodes says how every slot is written. The empty slot stays zero, and so takes no bits.
type slotCodes [slots]slotCode

// set fills the slots of the symbols that c has. The others keep what they held, which no
// token of the block will ask for.
func (s *slotCodes) set(c *blockCode) {
	next := c.distance.firstWords()
	for _, symbol := range c.distance.symbols() {
		width := c.distance.lengths[symbol]
		_, extra := rfc1951.Distance(int(symbol))
		s[distanceSlots+symbol] = slotCode{bits: next.take(width), wordWidth: width, width: width + uint8(extra)}
	}
	next = c.litLen.firstWords()
	for _, symbol := range c.litLen.symbols() {
		width := c.litLen.lengths[symbol]
		switch word := next.take(width); {
		case symbol < rfc1951.EndOfBlock:
			s[symbol] = slotCode{bits: word, width: width}
		case symbol == rfc1951.EndOfBlock:
			s[endSlot] = slotCode{bits: word, width: width}
		default:
			// Two symbols can state the longest length. The one without extra bits comes second, and wins.
			least, extra := rfc1951.Length(int(symbol))
			lengths := s[lengthSlots+least-rfc1951.MinMatch:][:1<<extra]
			for more := range lengths {
				lengths[more] = slotCode{bits: word | uint32(more)<<(width&31), width: width + uint8(extra)}
			}
		}
	}
}

// packTokensGo writes each token with one put: at most 15+5 bits of a length, and 15+13 of a distance.
func packTokensGo(w *bitWriter, codes *slotCodes, tokens []token) {
	local := *w // lets the compiler keep it in registers
	for _, t := range tokens {
		first, second := &codes[t.first()], &codes[t.second()]
		rest := uint64(second.bits | t.extra()<<(second.wordWidth&31))
		local.put(uint64(first.bits)|rest<<(first.width&63), uint(first.width+second.width))
	}
	*w = local
}
