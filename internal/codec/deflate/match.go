package deflate

import (
	"encoding/binary"
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

const (
	// hashed is how many bytes a position needs behind it to be hashed, whatever part counts.
	hashed = 8
	// vector is how many bytes the kernels compare at once.
	vector = 32
	// kernelMargin is how far a kernel may read beyond its limit.
	kernelMargin = rfc1951.MaxMatch + 2*vector
)

func load64(data []byte, pos int) uint64 { return binary.LittleEndian.Uint64(data[pos : pos+8]) }

// hashFactor returns a multiplier that ignores all but the first n of eight bytes.
// The high bits of the product are the hash.
func hashFactor(n int) uint64 { return 0x9e3779b185ebca87 << (64 - 8*n) }

// matchLength returns how many bytes at pos equal those at from, which is earlier.
func matchLength(data []byte, from, pos int) int {
	b := data[pos:min(pos+rfc1951.MaxMatch, len(data))]
	return commonPrefix(data[from:][:len(b)], b, 0)
}

// commonPrefix compares slices of equal length, whose first n bytes are known to be equal.
func commonPrefix(a, b []byte, n int) int {
	for ; n+8 <= len(b); n += 8 {
		if differ := load64(a, n) ^ load64(b, n); differ != 0 {
			return n + bits.TrailingZeros64(differ)>>3
		}
	}
	for n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// literalCost guesses what a literal in span costs, in quarter bits, from the entropy
// of a sample. It tells DNA and digits, where a short match costs more than its literals,
// from machine code, where even three bytes pay.
func literalCost(span []byte) int {
	const samples = 1024
	var counts [256]uint32
	n := 0
	for i, stride := 0, len(span)/samples|1; i < len(span); i += stride {
		counts[span[i]]++
		n++
	}
	// Zeros come in runs, which end up in matches.
	cost, _ := entropy(counts[1:], noTokens.litLen[:])
	return 4 * cost / max(n-int(counts[0]), 1)
}

// A reach is the greatest distance at which a match of each length is cheaper than
// its literals. Longer matches always are.
type reach [vector + 1]int32

func (r *reach) set(literalCost int) {
	const matchCost = 20 // quarter bits, before the distance's own logarithm
	for length := rfc1951.MinMatch; length < len(r); length++ {
		spare := (length*max(literalCost, 8) - matchCost) / 4
		r[length] = 1 << min(max(spare, 0), 15)
	}
}

func (r *reach) allows(length, distance int) bool { return distance <= int(r[min(length, vector)]) }
