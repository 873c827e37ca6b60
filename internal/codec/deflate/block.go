package deflate

import (
	"sync"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A blockCode is the two Huffman codes of a block.
type blockCode struct {
	litLen, distance huffmanCode
}

var (
	fixedLitLens, fixedDistances = rfc1951.FixedLengths()

	fixedSlotCodes = sync.OnceValue(func() *slotCodes {
		var c blockCode
		c.litLen.setLengths(fixedLitLens[:])
		c.distance.setLengths(fixedDistances[:])
		// The last two symbols of each alphabet have codewords, but no meaning.
		c.litLen.used, c.distance.used = rfc1951.LitLenSymbols, rfc1951.DistanceSymbols
		codes := new(slotCodes)
		codes.set(&c)
		return codes
	})
)

// A blockWriter writes each block in the cheapest of the three forms.
type blockWriter struct {
	bitWriter
	builder codeBuilder
	code    blockCode
	header  dynamicHeader
	codes   slotCodes
}

// writeBlocks writes tokens that stand for the start of rest. If they cover all of it,
// last says whether the stream ends there.
func (w *blockWriter) writeBlocks(blocks []*histogram, tokens []token, rest []byte, last bool) {
	for _, h := range blocks {
		w.writeBlock(h, tokens[:h.tokens], rest[:h.plain], last && h.plain == len(rest))
		tokens, rest = tokens[h.tokens:], rest[h.plain:]
	}
}

// fit makes the code and the header for h. It returns the exact bits of the block, after
// its first three, with that code and with the fixed one.
func (w *blockWriter) fit(h *histogram) (dynamic, fixed int) {
	h.litLen[rfc1951.EndOfBlock] = 1
	dynamic = w.builder.build(&w.code.litLen, h.litLen[:], rfc1951.MaxCodeLength) +
		w.builder.build(&w.code.distance, h.distance[:], rfc1951.MaxCodeLength) +
		w.header.describe(&w.code, &w.builder)
	extraBits := 0
	for _, symbol := range w.code.litLen.symbols() {
		count := int(h.litLen[symbol])
		fixed += count * int(fixedLitLens[symbol])
		if symbol >= rfc1951.FirstLength {
			_, extra := rfc1951.Length(int(symbol))
			extraBits += count * extra
		}
	}
	for _, symbol := range w.code.distance.symbols() {
		count := int(h.distance[symbol])
		fixed += count * int(fixedDistances[symbol])
		_, extra := rfc1951.Distance(int(symbol))
		extraBits += count * extra
	}
	return dynamic + extraBits, fixed + extraBits
}

// writeBlock writes the tokens that h counts, which stand for plain.
func (w *blockWriter) writeBlock(h *histogram, tokens []token, plain []byte, final bool) {
	dynamic, fixed := w.fit(h)
	const storedOverhead = 40 // bits: the block's type, padding, and its length twice
	switch stored := 8*len(plain) + storedOverhead*(1+len(plain)/rfc1951.MaxStored); {
	case stored <= min(dynamic, fixed):
		w.writeStored(plain, final)
	case fixed <= dynamic:
		w.startBlock(rfc1951.Fixed, final)
		w.writeTokens(fixedSlotCodes(), tokens)
	default:
		w.startBlock(rfc1951.Dynamic, final)
		w.header.write(&w.bitWriter)
		w.codes.set(&w.code)
		w.writeTokens(&w.codes, tokens)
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

// writeTokens writes the tokens and the end of their block.
func (w *bitWriter) writeTokens(codes *slotCodes, tokens []token) {
	packTokens(w, codes, tokens)
	w.put(uint64(codes[endSlot].bits), uint(codes[endSlot].width))
}
