// Package rfc1951 holds the facts of the deflate format that its encoder and
// its decoder share.
package rfc1951

// Block types.
const (
	Stored = iota
	Fixed
	Dynamic
)

// Limits of matches and stored blocks.
const (
	WindowSize = 32 << 10
	MinMatch   = 3
	MaxMatch   = 258
	MaxStored  = 65535
)

// The alphabets. The fixed codes have two more symbols each, which no stream may use.
const (
	EndOfBlock           = 256
	FirstLength          = 257
	LitLenSymbols        = 286
	DistanceSymbols      = 30
	FixedLitLenSymbols   = 288
	FixedDistanceSymbols = 32
	MaxCodeLength        = 15
)

// The precode is the Huffman code in which a dynamic block states its other two.
const (
	PrecodeSymbols   = 19
	MaxPrecodeLength = 7
	RepeatPrevious   = 16
	RepeatFewZeros   = 17
	RepeatManyZeros  = 18
)

// PrecodeOrder is the order in which a header lists the precode's lengths.
var PrecodeOrder = [PrecodeSymbols]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// Repeat returns the least count of a repeat symbol, and its extra bits.
func Repeat(symbol uint8) (least, extra int) {
	switch symbol {
	case RepeatPrevious:
		return 3, 2
	case RepeatFewZeros:
		return 3, 3
	}
	return 11, 7
}

// Length returns the least length of a length symbol, and its extra bits.
func Length(symbol int) (least, extra int) {
	switch n := symbol - FirstLength; {
	case n < 8:
		return MinMatch + n, 0
	case symbol == LitLenSymbols-1:
		return MaxMatch, 0
	default:
		extra = n/4 - 1
		return MinMatch + (4+n%4)<<extra, extra
	}
}

// Distance returns the least distance of a distance symbol, and its extra bits.
func Distance(symbol int) (least, extra int) {
	if symbol < 4 {
		return 1 + symbol, 0
	}
	extra = symbol/2 - 1
	return 1 + (2+symbol%2)<<extra, extra
}

// FixedLengths returns the codeword lengths of a fixed block.
func FixedLengths() (litLen [FixedLitLenSymbols]uint8, distance [FixedDistanceSymbols]uint8) {
	for symbol := range litLen {
		switch {
		case symbol < 144 || symbol >= 280:
			litLen[symbol] = 8
		case symbol < EndOfBlock:
			litLen[symbol] = 9
		default:
			litLen[symbol] = 7
		}
	}
	for symbol := range distance {
		distance[symbol] = 5
	}
	return litLen, distance
}
