package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// maxLengths is the most codeword lengths that a header states.
const maxLengths = rfc1951.FixedLitLenSymbols + rfc1951.FixedDistanceSymbols

// A dynamicHeader states a block's code (RFC 1951, section 3.2.7). The lengths of both
// alphabets form one list. Runs in it become repeat symbols, and the resulting items are
// written in a third Huffman code, the precode.
type dynamicHeader struct {
	litLens, distances, precodes int // how many lengths of each are stated
	precode                      huffmanCode
	counts                       [setGroup]uint32 // of the items' symbols
	used                         int              // items
	items                        [maxLengths]headerItem
}

// A headerItem is a length, or a repeat symbol with the value of its extra bits.
type headerItem struct {
	symbol, extra uint8
}

// describe prepares the header for c, and returns its length in bits.
func (h *dynamicHeader) describe(c *blockCode, builder *codeBuilder) (bits int) {
	h.litLens, h.distances = c.litLen.span(), c.distance.span()
	var lengths [maxLengths + 2]uint8
	end := copy(lengths[:], c.litLen.lengths[:h.litLens])
	end += copy(lengths[end:], c.distance.lengths[:h.distances]) // the last is not 0, so a run ends here
	h.used, h.counts = 0, [setGroup]uint32{}
	for i := 0; i < end; {
		length := lengths[i]
		if (length^lengths[i+1])|(length^lengths[i+2]) != 0 { // no repeat is shorter than three
			h.add(length, 0)
			i++
			continue
		}
		n := 1 + commonPrefix(lengths[i:end-1], lengths[i+1:end], 2)
		h.addRun(length, n)
		i += n
	}

	bits = builder.build(&h.precode, h.counts[:], rfc1951.MaxPrecodeLength)
	for symbol := uint8(rfc1951.RepeatPrevious); symbol < rfc1951.PrecodeSymbols; symbol++ {
		_, extra := rfc1951.Repeat(symbol)
		bits += extra * int(h.counts[symbol])
	}
	for h.precodes = rfc1951.PrecodeSymbols; h.precodes > 4 && h.precode.lengths[rfc1951.PrecodeOrder[h.precodes-1]] == 0; {
		h.precodes--
	}
	return 14 + 3*h.precodes + bits
}

func (h *dynamicHeader) addRun(length uint8, n int) {
	if length == 0 {
		n = h.addRepeats(rfc1951.RepeatFewZeros, h.addRepeats(rfc1951.RepeatManyZeros, n))
	} else {
		h.add(length, 0)
		n = h.addRepeats(rfc1951.RepeatPrevious, n-1)
	}
	for range n {
		h.add(length, 0)
	}
}

// addRepeats covers as much of a run as a repeat symbol can, and returns the rest.
func (h *dynamicHeader) addRepeats(symbol uint8, n int) int {
	for least, width := rfc1951.Repeat(symbol); n >= least; {
		extra := min(n-least, 1<<width-1)
		h.add(symbol, uint8(extra))
		n -= least + extra
	}
	return n
}

func (h *dynamicHeader) add(symbol, extra uint8) {
	h.items[h.used] = headerItem{symbol, extra}
	h.used++
	h.counts[symbol%setGroup]++
}

func (h *dynamicHeader) write(w *bitWriter) {
	w.put(uint64(h.litLens-rfc1951.FirstLength|(h.distances-1)<<5|(h.precodes-4)<<10), 14)
	var lengths uint64
	for i, symbol := range rfc1951.PrecodeOrder[:h.precodes] {
		lengths |= uint64(h.precode.lengths[symbol]) << (3 * i & 63)
	}
	w.put(lengths&7, 3) // all nineteen would be one bit too many for put
	w.put(lengths>>3, uint(3*h.precodes-3))

	var codes [setGroup]slotCode
	next := h.precode.firstWords()
	for _, symbol := range h.precode.symbols() {
		width, extra := h.precode.lengths[symbol], 0
		if symbol >= rfc1951.RepeatPrevious {
			_, extra = rfc1951.Repeat(uint8(symbol))
		}
		codes[symbol] = slotCode{bits: next.take(width), wordWidth: width, width: width + uint8(extra)}
	}
	// An item has at most 14 bits, so four go in one put.
	for items := h.items[:h.used]; len(items) > 0; items = items[min(len(items), 4):] {
		var bits uint64
		var width uint8
		for _, item := range items[:min(len(items), 4)] {
			code := &codes[item.symbol%setGroup]
			bits |= uint64(code.bits|uint32(item.extra)<<(code.wordWidth&31)) << (width & 63)
			width += code.width
		}
		w.put(bits, uint(width))
	}
}
