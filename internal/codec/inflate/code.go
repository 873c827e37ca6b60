package inflate

import (
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A code is a canonical Huffman code, with its symbols in the order of their
// codewords: shortest first.
type code struct {
	symbols  [rfc1951.FixedLitLenSymbols]uint16
	words    [rfc1951.FixedLitLenSymbols]uint16 // as the stream holds them: first bit lowest
	ends     [rfc1951.MaxCodeLength + 1]int     // symbols[ends[n-1]:ends[n]] have length n
	complete bool
}

// assign derives the code from its lengths, and reports whether a block may use
// it. As in zlib, the only incomplete codes allowed are the empty one and a
// single one-bit codeword.
func (c *code) assign(lengths []uint8) bool {
	var next [rfc1951.MaxCodeLength + 1]int
	for _, length := range lengths {
		if length != 0 {
			next[length&15]++
		}
	}
	// next turns from the count of each length into the place of its first symbol. unclaimed
	// counts the bit strings of the current length that no codeword starts.
	used, unclaimed := 0, 1
	for length := 1; length <= rfc1951.MaxCodeLength; length++ {
		count := next[length]
		unclaimed = 2*unclaimed - count
		if unclaimed < 0 {
			return false
		}
		next[length] = used
		used += count
		c.ends[length] = used
	}
	c.complete = unclaimed == 0
	if !c.complete && (used > 1 || used != c.ends[1]) {
		return false
	}
	for symbol, length := range lengths {
		if length != 0 {
			c.symbols[next[length&15]] = uint16(symbol)
			next[length&15]++
		}
	}
	// Canonical codewords count upwards. With the first bit kept highest, going on to a
	// longer codeword only makes the step smaller.
	var word uint16
	for length, i := 1, 0; i < used; length++ {
		step := uint16(1) << (16 - length)
		for end := c.ends[length]; i < end; i++ {
			c.words[i] = bits.Reverse16(word)
			word += step
		}
	}
	return true
}

// fill enters every codeword of at most width bits into table[:1<<width]. An
// entry is the symbol's template plus the codeword's length; other slots get
// vacant. The table is built for one bit and doubled for each further one, so
// that copying does most of the work.
func (c *code) fill(table []uint32, width int, templates []template, vacant uint32) {
	table[0] = vacant
	for length := 1; length <= width; length++ {
		half := 1 << (length - 1)
		copy(table[half:2*half], table[:half])
		for i := c.ends[length-1]; i < c.ends[length]; i++ {
			table[c.words[i]] = templates[c.symbols[i]].with(length)
		}
	}
}

// fillSubtables enters the longer codewords into subtables after
// table[:1<<width], one for each first width bits that they have.
func (c *code) fillSubtables(table []uint32, width int, templates []template) {
	mask, free := uint16(1)<<width-1, 1<<width
	var subtable []uint32
	prefix := ^uint16(0)
	// Codewords with the same first bits are neighbours in canonical order. Going backwards,
	// each subtable meets its longest codeword first, which gives its size.
	for length := rfc1951.MaxCodeLength; length > width; length-- {
		rest := length - width
		for i := c.ends[length] - 1; i >= c.ends[length-1]; i-- {
			if c.words[i]&mask != prefix {
				prefix = c.words[i] & mask
				table[prefix] = general(kindSubtable, rest, free)
				subtable = table[free : free+1<<rest]
				free += 1 << rest
			}
			entry := templates[c.symbols[i]].with(length)
			for slot := int(c.words[i] >> width); slot < len(subtable); slot += 1 << rest {
				subtable[slot] = entry
			}
		}
	}
}
