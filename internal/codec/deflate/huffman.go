package deflate

import (
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

const (
	maxSymbols = rfc1951.FixedLitLenSymbols
	symbolBits = 9 // a leaf is its count above its symbol; counts stay under 1<<23
)

// huffmanLengths sets the codeword lengths, at most limit, for a tally of symbols.
// The code is always complete, with at least two codewords, as some decoders insist.
func huffmanLengths(lengths []uint8, counts []uint32, limit int) {
	var storage, spare [maxSymbols + 1]uint32
	n := 0
	for symbol, count := range counts {
		storage[n] = count<<symbolBits | uint32(symbol)
		n += int(-count >> 31) // 1 if the symbol occurs, without a branch
	}
	clear(lengths)
	if n < 2 {
		// Symbol 0 makes up the pair, or symbol 1 if that leaves it short.
		var only uint32
		if n == 1 {
			only = storage[0] % (1 << symbolBits)
		}
		lengths[0], lengths[max(only, 1)] = 1, 1
		return
	}
	leaves := sortLeaves(storage[:n], spare[:n])
	perLength := countLengths(leaves, limit)
	for length := limit; length > 0; length-- {
		for _, leaf := range leaves[:perLength[length]] {
			lengths[leaf%(1<<symbolBits)] = uint8(length)
		}
		leaves = leaves[perLength[length]:]
	}
}

// sortLeaves is a radix sort by count, for comparisons would mostly be mispredicted.
// The result is in either slice.
func sortLeaves(leaves, spare []uint32) []uint32 {
	const digitBits = 6
	var all uint32
	for _, leaf := range leaves {
		all |= leaf
	}
	for shift := symbolBits; shift < bits.Len32(all); shift += digitBits {
		var starts [1 << digitBits]uint16
		for _, leaf := range leaves {
			starts[leaf>>(shift&31)%(1<<digitBits)]++
		}
		var sum uint16
		for digit, count := range &starts {
			starts[digit] = sum
			sum += count
		}
		for _, leaf := range leaves {
			digit := leaf >> (shift & 31) % (1 << digitBits)
			spare[starts[digit]] = leaf
			starts[digit]++
		}
		leaves, spare = spare, leaves
	}
	return leaves
}

// countLengths builds the tree over sorted leaves, and returns how many lie at each depth.
func countLengths(leaves []uint32, limit int) (perLength [rfc1951.MaxCodeLength + 2]int) {
	// Inner nodes are made in order of weight, so the two lightest nodes are always
	// at the front of the leaves or of the inner nodes.
	var weights [maxSymbols]uint32
	var parents [maxSymbols]uint16
	leaf, inner, root := 0, 0, len(leaves)-2
	for node := 0; node <= root; node++ {
		for range 2 {
			if leaf < len(leaves) && (inner == node || leaves[leaf]>>symbolBits <= weights[inner]) {
				weights[node] += leaves[leaf] >> symbolBits
				leaf++
			} else {
				weights[node] += weights[inner]
				parents[inner] = uint16(node)
				inner++
			}
		}
	}
	// From the root down, each inner node turns a leaf into two deeper ones. Where
	// those would be too deep, the deepest leaf that has room below it serves instead.
	var depths [maxSymbols]uint16
	perLength[1] = 2
	for node := root - 1; node >= 0; node-- {
		depths[node] = depths[parents[node]] + 1
		depth := min(int(depths[node]), limit-1)
		for perLength[depth] == 0 {
			depth--
		}
		perLength[depth]--
		perLength[depth+1] += 2
	}
	return perLength
}

// huffmanWords sets the canonical codewords for lengths, first bit lowest.
func huffmanWords(words []uint16, lengths []uint8) {
	var next [rfc1951.MaxCodeLength + 1]uint16 // first bit highest
	for _, length := range lengths {
		next[length&15]++
	}
	var word uint16
	for length := 1; length < len(next); length++ {
		word, next[length] = word+next[length]<<(16-length), word
	}
	next[0] = 0
	for symbol, length := range lengths {
		words[symbol] = 0
		if length != 0 {
			words[symbol] = bits.Reverse16(next[length&15])
			next[length&15] += 1 << (16 - length)
		}
	}
}
