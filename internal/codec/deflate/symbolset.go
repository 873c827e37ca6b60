package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

const (
	// maxSymbols is the size of the largest alphabet.
	maxSymbols = rfc1951.FixedLitLenSymbols
	// setGroup is how many counts findUsed takes at a time. Every tally is a multiple of it long.
	setGroup = 32
)

// A symbolSet has one bit for each symbol, lowest first.
//
// A short block uses a few dozen of the 320 symbols. Work that visits only those costs in
// proportion to the block, where a pass over the whole alphabet would cost more than
// finding the matches did.
type symbolSet [(maxSymbols + 63) / 64]uint64

func (s *symbolSet) add(other *symbolSet) {
	for i, word := range other {
		s[i] |= word
	}
}

// findUsedGo adds to an empty set the symbols whose count is not 0.
func findUsedGo(set *symbolSet, counts []uint32) {
	for i := 0; i < len(counts); i += setGroup {
		var group uint32
		for _, n := range (*[setGroup]uint32)(counts[i:]) {
			group = group>>1 | -n&(1<<31) // counts stay under 1<<31
		}
		set[i/64] |= uint64(group) << (i % 64)
	}
}
