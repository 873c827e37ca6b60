package deflate

import (
	"encoding/binary"
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

const (
	// hashLoad is how many bytes are loaded to hash a position, though fewer may count.
	hashLoad = 8
	// vector is how many bytes the kernels compare at once.
	vector = 32
	// kernelMargin is how far a kernel may read beyond its limit: the longest match, the
	// vector that finds its end, and one more for the positions that the next turn hashes.
	kernelMargin = rfc1951.MaxMatch + 2*vector
)

func load64(data []byte, pos int) uint64 { return binary.LittleEndian.Uint64(data[pos : pos+8]) }

// hashFactor returns a multiplier that ignores all but the first n of eight bytes.
// The high bits of the product are the hash. The constant is odd and near 2^64 divided by
// the golden ratio, which spreads similar words; the shift pushes the other bytes out.
func hashFactor(n int) uint64 { return 0x9e3779b185ebca87 << (64 - 8*n) }

// hashShift returns the shift that leaves a hash of at most maxBits, for a table that
// will hold n positions. Little data gets a small table, for clearing a whole one would
// take longer than compressing. Two to four slots a position keep collisions rare.
func hashShift(n, maxBits int) uint {
	const leastBits = 6 // whole vectors
	return uint(64 - min(max(bits.Len(uint(2*max(n, 1)-1)), leastBits), maxBits))
}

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
	// Fewer samples would be quicker, but could not tell noise from 7 bits a byte. The
	// stride is odd, so that it does not meet the same field of every record.
	const samples = 1024
	var counts [256]uint32
	n := 0
	for i, stride := 0, len(span)/samples|1; i < len(span); i += stride {
		counts[span[i]]++
		n++
	}
	// Zeros come in runs, which end up in matches.
	n, counts[0] = n-int(counts[0]), 0
	cost, _ := entropy(counts[:], noTokens.litLen[:len(counts)])
	return 4 * cost / max(n, 1)
}

// distanceLimits holds, for each length, the greatest distance at which a match is cheaper
// than its literals. Matches of a vector or more always are. The limit is 1 for lengths
// that never pay, so that runs are still found, and 0 for lengths under MinMatch.
type distanceLimits [vector + 1]int32

func (d *distanceLimits) set(literalCost int) {
	// In quarter bits. A match costs matchCost and the logarithm of its distance. No literal
	// counts as less than cheapestLiteral, or data of few symbols would get no matches at all.
	const matchCost, cheapestLiteral = 20, 8
	for length := rfc1951.MinMatch; length < len(d); length++ {
		spare := (length*max(literalCost, cheapestLiteral) - matchCost) / 4
		d[length] = 1 << min(max(spare, 0), 15)
	}
}

func (d *distanceLimits) allows(length, distance int) bool {
	return distance <= int(d[min(length, vector)])
}
