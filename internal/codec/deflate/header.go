package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// A dynamicHeader states a block's code: its lengths, shortened by runs, in the precode.
type dynamicHeader struct {
	litLens, distances, precodes int
	precode                      [rfc1951.PrecodeSymbols]uint8
	counts                       [rfc1951.PrecodeSymbols]uint32
	items                        []headerItem
}

type headerItem struct {
	symbol, extra, extraWidth uint8
}

// describe prepares the header for c, and returns its length in bits.
func (h *dynamicHeader) describe(c *blockCode) (bits int) {
	h.litLens, h.distances = usedLength(c.litLen[:]), usedLength(c.distance[:])
	var storage [len(c.litLen) + len(c.distance)]uint8
	lengths := append(append(storage[:0], c.litLen[:h.litLens]...), c.distance[:h.distances]...)
	h.items, h.counts = h.items[:0], [rfc1951.PrecodeSymbols]uint32{}
	for len(lengths) > 0 {
		n := 1
		for n < len(lengths) && lengths[n] == lengths[0] {
			n++
		}
		h.addRun(lengths[0], n)
		lengths = lengths[n:]
	}
	huffmanLengths(h.precode[:], h.counts[:], rfc1951.MaxPrecodeLength)
	for h.precodes = rfc1951.PrecodeSymbols; h.precodes > 4 && h.precode[rfc1951.PrecodeOrder[h.precodes-1]] == 0; {
		h.precodes--
	}
	bits = 14 + 3*h.precodes
	for _, item := range h.items {
		bits += int(h.precode[item.symbol] + item.extraWidth)
	}
	return bits
}

func usedLength(lengths []uint8) int {
	n := len(lengths)
	for lengths[n-1] == 0 {
		n--
	}
	return n
}

func (h *dynamicHeader) addRun(length uint8, n int) {
	if length == 0 {
		n = h.addRepeats(rfc1951.RepeatFewZeros, h.addRepeats(rfc1951.RepeatManyZeros, n))
	} else {
		h.add(headerItem{symbol: length})
		n = h.addRepeats(rfc1951.RepeatPrevious, n-1)
	}
	for range n {
		h.add(headerItem{symbol: length})
	}
}

// addRepeats covers as much of a run as a repeat symbol can, and returns the rest.
func (h *dynamicHeader) addRepeats(symbol uint8, n int) int {
	for least, width := rfc1951.Repeat(symbol); n >= least; {
		extra := min(n-least, 1<<width-1)
		h.add(headerItem{symbol, uint8(extra), uint8(width)})
		n -= least + extra
	}
	return n
}

func (h *dynamicHeader) add(item headerItem) {
	h.items = append(h.items, item)
	h.counts[item.symbol]++
}

func (h *dynamicHeader) write(w *bitWriter) {
	w.put(uint64(h.litLens-rfc1951.FirstLength|(h.distances-1)<<5|(h.precodes-4)<<10), 14)
	for _, symbol := range rfc1951.PrecodeOrder[:h.precodes] {
		w.put(uint64(h.precode[symbol]), 3)
	}
	var words [rfc1951.PrecodeSymbols]uint16
	huffmanWords(words[:], h.precode[:])
	for _, item := range h.items {
		width := h.precode[item.symbol]
		w.put(uint64(words[item.symbol])|uint64(item.extra)<<width, uint(width+item.extraWidth))
	}
}
