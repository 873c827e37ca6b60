package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// The fast parser remembers one earlier position for each hash, and looks at two
// positions a turn. It takes the longer of their matches, or else both as literals. The two
// lookups do not wait for each other, so the second is nearly free, and it gives most of
// what lazy matching would.
//
// Positions are kept modulo the window and never expire. Whatever a slot holds thus
// names some place in the window, and comparing the bytes is the only check. That place is
// never before the data: while the data is shorter than the window, a slot holds a true
// position, or 0 from being cleared.
const (
	// fastHashBits makes a table of 64 KiB, with a slot for each position of the window.
	// A smaller one misses the cache less often, and forgets more matches.
	fastHashBits = 15
	// fastMinMatch leaves out matches of three bytes, which save a few bits at best and
	// cost a turn each. The assembly needs a power of two.
	fastMinMatch = 4
	// After 1<<fastPatienceBits turns without a match, each turn also takes a pair of literals
	// unseen, and one more for each further such stretch. Less patience is faster on noise, and
	// misses more of the matches between stretches of it.
	fastPatienceBits = 5
	// fastMaxSkip limits those pairs, so that a turn takes at most the 32 bytes that the
	// assembly stores. The longer the stride, the later it notices that matches are back.
	fastMaxSkip = 15
)

type fastParser struct {
	input
	factor uint64 // of the hash
	shift  uint   // of the product, which leaves the hash
	misses int    // turns since the last match
	table  [1 << fastHashBits]uint16
}

func (f *fastParser) slot(pos int) *uint16 {
	return &f.table[load64(f.data, pos)*f.factor>>(f.shift&63)%(1<<fastHashBits)]
}

// swap enters pos, and returns the distance to the position that it replaces.
func (f *fastParser) swap(pos int) int {
	slot := f.slot(pos)
	distance := (pos-1-int(*slot))&(rfc1951.WindowSize-1) + 1
	*slot = uint16(pos)
	return distance
}

func (f *fastParser) start(in input, history int) {
	// The cheaper the literals, the longer a match must be to pay. Hashing more bytes
	// keeps the one slot for a candidate that is likely to be that long.
	const fewSymbols, text = 16, 23 // quarter bits a literal: DNA and digits; prose and source code
	switch cost := literalCost(in.data[history:in.size]); {
	case cost < fewSymbols:
		f.startHashing(in, history, 6)
	case cost < text:
		f.startHashing(in, history, 5)
	default:
		f.startHashing(in, history, fastMinMatch)
	}
}

// startHashing forgets everything, and enters the window before start.
func (f *fastParser) startHashing(in input, start, hashBytes int) {
	f.input, f.misses = in, 0
	f.factor, f.shift = hashFactor(hashBytes), hashShift(in.size, fastHashBits)
	clear(f.table[:1<<(64-f.shift)])
	// Every other position will do, since each turn tries two neighbours. Four slots are
	// found before any is set, for the reason given in kernel.go.
	for pos := max(start-rfc1951.WindowSize, 0); pos+8 <= min(start, len(in.data)-hashLoad); pos += 8 {
		a, b, c, d := f.slot(pos), f.slot(pos+2), f.slot(pos+4), f.slot(pos+6)
		*a, *b, *c, *d = uint16(pos), uint16(pos+2), uint16(pos+4), uint16(pos+6)
	}
}

func (f *fastParser) parse(tokens []token, pos int) ([]token, int) {
	return f.parseTo(f, tokens, pos, pos+segment)
}

func (f *fastParser) parseGo(tokens []token, pos, limit int) ([]token, int) {
	data := f.data
	for pos < limit {
		distance, nextDistance := f.swap(pos), f.swap(pos+1)
		length, nextLength := matchLength(data, pos-distance, pos), matchLength(data, pos+1-nextDistance, pos+1)
		if max(length, nextLength) < fastMinMatch {
			f.misses++
			end := min(pos+2+2*min(f.misses>>fastPatienceBits, fastMaxSkip), len(data))
			tokens, pos = appendLiterals(tokens, data[pos:end]), end
			continue
		}
		// The assembly chooses after one vector of each, so two long matches count as equal.
		if min(nextLength, vector) > length {
			tokens = append(tokens, oneLiteral(data[pos]))
			pos, length, distance = pos+1, nextLength, nextDistance
		}
		tokens = append(tokens, matchToken(length, distance))
		// Entering every position of the match would cost more than finding it. These two
		// let a later match start just inside this one, or run on across its end.
		if pos+length+hashLoad <= len(data) {
			*f.slot(pos + 2) = uint16(pos + 2)
			*f.slot(pos + length - 1) = uint16(pos + length - 1)
		}
		pos += length
		f.misses = 0
	}
	return tokens, pos
}
