package deflate

import (
	"math"
	"math/bits"
	"sync"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A histogram counts the symbols of some tokens.
type histogram struct {
	litLen   [rfc1951.FixedLitLenSymbols]uint32
	distance [rfc1951.FixedDistanceSymbols]uint32
	tokens   int
	plain    int // bytes that they stand for
}

// count tallies slots, which takes no branch, and then sums the slots of the lengths into
// their symbols.
func (h *histogram) count(tokens []token) {
	var counts [slots]uint32
	countSlots(&counts, tokens)
	copy(h.litLen[:], counts[:lengthSlots])
	clear(h.litLen[lengthSlots:])
	copy(h.distance[:], counts[distanceSlots:emptySlot])
	var lengths symbolSet
	findUsed(&lengths, counts[lengthSlots:distanceSlots])
	matches, matched := 0, 0
	for i, word := range &lengths {
		for ; word != 0; word &= word - 1 {
			length := uint8(64*i + bits.TrailingZeros64(word)) // less MinMatch
			n := counts[lengthSlots+int(length)]
			h.litLen[lengthSymbols[length]] += n
			matched += int(n) * (int(length) + rfc1951.MinMatch)
			matches += int(n)
		}
	}
	// Every other token holds two literals, or one and the empty slot.
	h.tokens, h.plain = len(tokens), matched+2*(len(tokens)-matches)-int(counts[emptySlot])
}

func countSlotsGo(counts *[slots]uint32, tokens []token) {
	for _, t := range tokens {
		counts[t.first()]++
		counts[t.second()]++
	}
}

func (h *histogram) add(other *histogram) {
	for i, n := range &other.litLen {
		h.litLen[i] += n
	}
	for i, n := range &other.distance {
		h.distance[i] += n
	}
	h.tokens += other.tokens
	h.plain += other.plain
}

// Estimates are in fixed point, for the rounding of floating-point arithmetic
// could make the output differ between machines.
const (
	fractionBits = 12 // of a logarithm
	mantissaBits = 9  // of a count that are looked at: a table of 1 KiB, and an error under 0.003 bits
)

// log2Table holds the logarithms of 1 up to 2, in steps of one mantissa bit.
var log2Table = sync.OnceValue(func() *[1 << mantissaBits]uint16 {
	var table [1 << mantissaBits]uint16
	for i := range table {
		x := uint64(i+len(table)) << (30 - mantissaBits)
		for range fractionBits { // squaring doubles the logarithm, which shifts out its next bit
			x = x * x >> 30
			table[i] = table[i]<<1 | uint16(x>>31)
			x >>= x >> 31
		}
	}
	return &table
})

// log2 needs n to be at least 1.
func log2(table *[1 << mantissaBits]uint16, n uint32) int {
	// A count converts exactly, and that is the cheapest way to its exponent and mantissa.
	const floatMantissa, bias = 23, 127
	f := math.Float32bits(float32(int32(n)))
	return (int(f>>floatMantissa)-bias)<<fractionBits + int(table[f>>(floatMantissa-mantissaBits)%(1<<mantissaBits)])
}

// entropy returns the bits that an ideal code needs for the sum of two tallies, and
// how many symbols occur in it. A symbol that is n of the total takes log2(total/n) bits each time.
func entropy(a, b []uint32) (cost, used int) {
	var set, other symbolSet
	findUsed(&set, a)
	findUsed(&other, b)
	set.add(&other)
	table, total := log2Table(), uint32(0)
	b = b[:len(a)]
	for i, word := range &set {
		for ; word != 0; word &= word - 1 {
			symbol := 64*i + bits.TrailingZeros64(word)
			n := a[symbol] + b[symbol]
			total += n
			cost -= int(n) * log2(table, n)
			used++
		}
	}
	return (cost + int(total)*log2(table, max(total, 1))) >> fractionBits, used
}

// estimateBlock guesses the bits of one block for the tokens of a and b together,
// without their extra bits, which no split changes.
func estimateBlock(a, b *histogram) int {
	// A model of the header. Higher values make fewer blocks, which fit their data less
	// well; lower ones make headers that cost more than they save.
	const headerBits, bitsPerSymbol = 180, 3
	litLenCost, litLens := entropy(a.litLen[:], b.litLen[:])
	distanceCost, distances := entropy(a.distance[:], b.distance[:])
	return litLenCost + distanceCost + headerBits + bitsPerSymbol*(litLens+distances)
}
