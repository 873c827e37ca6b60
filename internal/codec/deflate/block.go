package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// A blockCode is the two Huffman codes of a block, as their lengths.
type blockCode struct {
	litLen   [rfc1951.FixedLitLenSymbols]uint8
	distance [rfc1951.FixedDistanceSymbols]uint8
}

var fixedCode = func() (c blockCode) {
	c.litLen, c.distance = rfc1951.FixedLengths()
	return c
}()

func (c *blockCode) fit(h *histogram) {
	h.litLen[rfc1951.EndOfBlock] = 1
	huffmanLengths(c.litLen[:], h.litLen[:], rfc1951.MaxCodeLength)
	huffmanLengths(c.distance[:], h.distance[:], rfc1951.MaxCodeLength)
}

// cost returns the exact bits for the symbols of h, with their extra bits.
func (c *blockCode) cost(h *histogram) (bits int) {
	for symbol, count := range &h.litLen {
		bits += int(count) * int(c.litLen[symbol])
	}
	for symbol := rfc1951.FirstLength; symbol < rfc1951.LitLenSymbols; symbol++ {
		_, extra := rfc1951.Length(symbol)
		bits += int(h.litLen[symbol]) * extra
	}
	for symbol, count := range h.distance[:rfc1951.DistanceSymbols] {
		_, extra := rfc1951.Distance(symbol)
		bits += int(count) * (int(c.distance[symbol]) + extra)
	}
	return bits
}

// A blockWriter writes each block in the cheapest of the three forms.
type blockWriter struct {
	bitWriter
	code   blockCode
	header dynamicHeader
	codes  slotCodes
}

// writeBlocks writes tokens that stand for the start of rest. If they reach its end,
// last says whether the stream ends there.
func (w *blockWriter) writeBlocks(blocks []*histogram, tokens []token, rest []byte, last bool) {
	for _, h := range blocks {
		w.writeBlock(h, tokens[:h.tokens], rest[:h.plain], last && h.plain == len(rest))
		tokens, rest = tokens[h.tokens:], rest[h.plain:]
	}
}

// fitDynamic makes the code and header for h, and returns the block's length in bits.
func (w *blockWriter) fitDynamic(h *histogram) int {
	w.code.fit(h)
	return w.header.describe(&w.code) + w.code.cost(h)
}

// writeBlock writes the tokens that h counts, which stand for plain.
func (w *blockWriter) writeBlock(h *histogram, tokens []token, plain []byte, final bool) {
	dynamic, fixed := w.fitDynamic(h), fixedCode.cost(h)
	const storedOverhead = 40 // bits: the block's type, padding, and its length twice
	switch stored := 8*len(plain) + storedOverhead*(1+len(plain)/rfc1951.MaxStored); {
	case stored <= min(dynamic, fixed):
		w.writeStored(plain, final)
	case fixed <= dynamic:
		w.startBlock(rfc1951.Fixed, final)
		w.writeTokens(&fixedCode, tokens)
	default:
		w.startBlock(rfc1951.Dynamic, final)
		w.header.write(&w.bitWriter)
		w.writeTokens(&w.code, tokens)
	}
}

func (w *bitWriter) startBlock(kind uint64, final bool) {
	kind <<= 1
	if final {
		kind |= 1
	}
	w.put(kind, 3)
}

// writeStored writes at least one block, which is empty if plain is.
func (w *bitWriter) writeStored(plain []byte, final bool) {
	for more := true; more; more = len(plain) > 0 {
		n := min(len(plain), rfc1951.MaxStored)
		w.startBlock(rfc1951.Stored, final && n == len(plain))
		w.alignToByte()
		w.put(uint64(n)|uint64(^uint16(n))<<16, 32)
		w.pos += copy(w.out[w.pos:], plain[:n])
		plain = plain[n:]
	}
}

func (w *blockWriter) writeTokens(c *blockCode, tokens []token) {
	var words [maxSymbols]uint16
	huffmanWords(words[:], c.distance[:])
	for symbol, width := range c.distance[:rfc1951.DistanceSymbols] {
		_, extra := rfc1951.Distance(symbol)
		w.codes[distanceSlots+symbol] = slotCode{bits: uint32(words[symbol]), wordWidth: width, width: width + uint8(extra)}
	}
	huffmanWords(words[:], c.litLen[:])
	for literal, width := range c.litLen[:lengthSlots] {
		w.codes[literal] = slotCode{bits: uint32(words[literal]), width: width}
	}
	for symbol := rfc1951.FirstLength; symbol < rfc1951.LitLenSymbols; symbol++ {
		if width := c.litLen[symbol]; width != 0 {
			least, extra := rfc1951.Length(symbol)
			// The last slot is written twice; the symbol that has it alone comes second.
			for more := range 1 << extra {
				bits := uint32(words[symbol]) | uint32(more)<<width
				w.codes[lengthSlots+least+more-rfc1951.MinMatch] = slotCode{bits: bits, width: width + uint8(extra)}
			}
		}
	}
	packTokens(&w.bitWriter, &w.codes, tokens)
	w.put(uint64(words[rfc1951.EndOfBlock]), uint(c.litLen[rfc1951.EndOfBlock]))
}
