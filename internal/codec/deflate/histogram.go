package deflate

import (
	"math"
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

func (h *histogram) count(tokens []token) {
	var counts [slots]uint32
	countSlots(&counts, tokens)
	*h = histogram{tokens: len(tokens)}
	copy(h.litLen[:], counts[:lengthSlots])
	copy(h.distance[:], counts[distanceSlots:emptySlot])
	matches := 0
	for i, n := range counts[lengthSlots:distanceSlots] {
		if n != 0 {
			h.litLen[lengthSymbols[i]] += n
			h.plain += int(n) * (i + rfc1951.MinMatch)
			matches += int(n)
		}
	}
	h.plain += 2*(len(tokens)-matches) - int(counts[emptySlot])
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
	fractionBits = 12
	mantissaBits = 9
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

// log2 is 0 for 0.
func log2(table *[1 << mantissaBits]uint16, n uint32) int {
	// A count converts exactly, and that is the cheapest way to its exponent and mantissa.
	const floatMantissa, bias = 23, 127
	f := math.Float32bits(float32(int32(max(n, 1))))
	return (int(f>>floatMantissa)-bias)<<fractionBits + int(table[f>>(floatMantissa-mantissaBits)%(1<<mantissaBits)])
}

// entropy returns the bits that an ideal code needs for the sum of two tallies, and
// how many symbols occur in it.
func entropy(a, b []uint32) (cost, used int) {
	table, total := log2Table(), uint32(0)
	b = b[:len(a)]
	for i, n := range a {
		n += b[i]
		total += n
		cost -= int(n) * log2(table, n)
		used += int(-n >> 31) // 1 unless n is 0
	}
	return (cost + int(total)*log2(table, total)) >> fractionBits, used
}

// estimateBlock guesses the bits of one block for the tokens of a and b together,
// without their extra bits, which no split changes.
func estimateBlock(a, b *histogram) int {
	const headerBits, bitsPerSymbol = 180, 3
	litLenCost, litLens := entropy(a.litLen[:], b.litLen[:])
	distanceCost, distances := entropy(a.distance[:], b.distance[:])
	return litLenCost + distanceCost + headerBits + bitsPerSymbol*(litLens+distances)
}
