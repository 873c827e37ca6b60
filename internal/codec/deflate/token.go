package deflate

import (
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A token is two symbols: a length and a distance, two literals, or a literal and
// nothing. Both are slots of one table, so that counting and packing treat all
// tokens alike, and never branch.
//
//	bits 31-19                bits 18-9      bits 8-0
//	the distance's extra bits second slot    first slot
type token uint32

const (
	lengthSlots   = 256 // the literals come first; then one slot for each length
	distanceSlots = lengthSlots + 256
	emptySlot     = distanceSlots + rfc1951.DistanceSymbols
	endSlot       = emptySlot + 1 // the end of the block, which no token holds
	slots         = 1 << 10       // rounded up, so that no index needs a check

	firstMask   = 1<<secondShift - 1
	secondShift = 9
	extraShift  = 19
)

func (t token) first() uint32  { return uint32(t) & firstMask }
func (t token) second() uint32 { return uint32(t) >> secondShift % slots }
func (t token) extra() uint32  { return uint32(t) >> extraShift }

func oneLiteral(a byte) token     { return token(a) | emptySlot<<secondShift }
func twoLiterals(a, b byte) token { return token(a) | token(b)<<secondShift }

func matchToken(length, distance int) token {
	symbol, extra := distanceSymbol(distance)
	return token(lengthSlots + length - rfc1951.MinMatch | (distanceSlots+symbol)<<secondShift | extra<<extraShift)
}

// distanceSymbol returns a distance's symbol and the value of its extra bits. Of the distance
// less one, the two highest bits and their place give the symbol, and the rest are extra.
// Setting bit 1 makes the same formula hold for the first four, which have no extra bits.
func distanceSymbol(distance int) (symbol, extra int) {
	d := uint32(distance - 1)
	width := bits.Len32(d|2) - 2
	return 2*width + int(d>>width), int(d & (1<<width - 1))
}

func appendLiterals(tokens []token, literals []byte) []token {
	for ; len(literals) >= 2; literals = literals[2:] {
		tokens = append(tokens, twoLiterals(literals[0], literals[1]))
	}
	if len(literals) == 1 {
		tokens = append(tokens, oneLiteral(literals[0]))
	}
	return tokens
}

// lengthSymbols gives the symbol of each length, less MinMatch.
var lengthSymbols = func() (symbols [256]uint16) {
	for symbol := rfc1951.FirstLength; symbol < rfc1951.LitLenSymbols; symbol++ {
		least, extra := rfc1951.Length(symbol)
		for more := range 1 << extra {
			symbols[least+more-rfc1951.MinMatch] = uint16(symbol)
		}
	}
	return symbols
}()
