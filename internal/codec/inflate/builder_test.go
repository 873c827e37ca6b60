package inflate

import (
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A builder writes streams bit by bit, sound or not.
type builder struct {
	bytes            []byte
	bits             int
	litLen, distance []uint8
}

func (b *builder) put(value, width int) *builder {
	for i := range width {
		if b.bits%8 == 0 {
			b.bytes = append(b.bytes, 0)
		}
		b.bytes[b.bits/8] |= byte(value>>i&1) << (b.bits % 8)
		b.bits++
	}
	return b
}

func (b *builder) word(lengths []uint8, symbol int) *builder {
	word := 0
	for other, length := range lengths {
		if length != 0 && (length < lengths[symbol] || length == lengths[symbol] && other < symbol) {
			word += 1 << (lengths[symbol] - length)
		}
	}
	return b.put(int(bits.Reverse16(uint16(word))>>(16-lengths[symbol])), int(lengths[symbol]))
}

func (b *builder) stored(final int, data []byte) *builder {
	b.put(final, 1).put(rfc1951.Stored, 2).put(0, -b.bits&7).put(len(data), 16).put(^len(data), 16)
	b.bytes, b.bits = append(b.bytes, data...), b.bits+8*len(data)
	return b
}

func (b *builder) fixed(final int) *builder {
	litLen, distance := rfc1951.FixedLengths()
	b.litLen, b.distance = litLen[:], distance[:]
	return b.put(final, 1).put(rfc1951.Fixed, 2)
}

// flatPrecode gives the lengths 0 to 12 four bits each, and the other six symbols five.
var flatPrecode = []uint8{4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5}

func (b *builder) precode(final, litLens, distances int, precode []uint8) *builder {
	b.put(final, 1).put(rfc1951.Dynamic, 2).put(litLens-257, 5).put(distances-1, 5).put(15, 4)
	for _, symbol := range rfc1951.PrecodeOrder {
		b.put(int(precode[symbol]), 3)
	}
	return b
}

func (b *builder) dynamic(final int, litLen, distance []uint8) *builder {
	b.litLen, b.distance = litLen, distance
	b.precode(final, len(litLen), len(distance), flatPrecode)
	for _, lengths := range [][]uint8{litLen, distance} {
		for _, length := range lengths {
			b.word(flatPrecode, int(length))
		}
	}
	return b
}

func (b *builder) symbol(symbol int) *builder { return b.word(b.litLen, symbol) }
func (b *builder) end() *builder              { return b.symbol(rfc1951.EndOfBlock) }

func (b *builder) literals(text string) *builder {
	for _, c := range []byte(text) {
		b.symbol(int(c))
	}
	return b
}

func (b *builder) match(length, distance int) *builder {
	b.ranged(b.litLen, rfc1951.LitLenSymbols-1, length, rfc1951.Length)
	return b.ranged(b.distance, rfc1951.DistanceSymbols-1, distance, rfc1951.Distance)
}

func (b *builder) ranged(lengths []uint8, symbol, value int, base func(int) (int, int)) *builder {
	for ; ; symbol-- {
		if least, extra := base(symbol); least <= value {
			return b.word(lengths, symbol).put(value-least, extra)
		}
	}
}

// sparse returns n code lengths, of which only those given are not 0.
func sparse(n int, given map[int]uint8) []uint8 {
	lengths := make([]uint8, n)
	for symbol, length := range given {
		lengths[symbol] = length
	}
	return lengths
}
