package deflate

import (
	"math"
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A huffmanCode gives each symbol of an alphabet the length of its codeword. The
// codewords follow from the lengths: see firstWords.
type huffmanCode struct {
	lengths   [maxSymbols]uint8 // 0 for a symbol without a codeword
	perLength lengthCounts
	used      int                // how many symbols have a codeword: at least two
	list      [maxSymbols]uint16 // those symbols, in order
}

// lengthCounts says how many codewords have each length.
type lengthCounts [rfc1951.MaxCodeLength + 1]uint16

func (c *huffmanCode) symbols() []uint16 { return c.list[:c.used] }

// span returns how many lengths a header must state: up to the last symbol that is used.
func (c *huffmanCode) span() int { return int(c.list[c.used-1]) + 1 }

// setLengths makes the code in which every symbol has the given length.
func (c *huffmanCode) setLengths(lengths []uint8) {
	*c = huffmanCode{used: len(lengths)}
	for symbol, length := range lengths {
		c.lengths[symbol], c.list[symbol] = length, uint16(symbol)
		c.perLength[length]++
	}
}

// nextWords holds the next free codeword of each length, with its first bit at bit 15.
type nextWords [rfc1951.MaxCodeLength + 1]uint16

// firstWords starts the canonical codewords of RFC 1951, section 3.2.2: shorter ones come
// first, and those of one length go to the symbols in order.
func (c *huffmanCode) firstWords() (next nextWords) {
	for length := 1; length < rfc1951.MaxCodeLength; length++ {
		next[length+1] = next[length] + c.perLength[length]<<(16-length)
	}
	return next
}

// take returns the next codeword of a length, first bit lowest, as the stream wants it.
func (next *nextWords) take(length uint8) uint32 {
	word := next[length&15]
	next[length&15] += uint16(uint32(1<<16) >> (length & 15))
	return uint32(bits.Reverse16(word))
}

// A leaf is a symbol's count above the symbol, so that sorting leaves sorts by count.
// No block has 1<<23 symbols, so neither a count nor a sum of counts overflows.
type leaf uint32

const symbolBits = 9

func (l leaf) count() uint32  { return uint32(l >> symbolBits) }
func (l leaf) symbol() uint32 { return uint32(l % (1 << symbolBits)) }

// A codeBuilder is the working memory for making codes. On the stack, Go would clear
// it for each one.
type codeBuilder struct {
	leaves, spare [maxSymbols + 1]leaf // with room for an end mark
	// Of the tree's inner nodes, in the order in which they are made:
	weights         [maxSymbols]uint32
	parents, depths [maxSymbols]uint16
}

// build makes c the code for a tally, with no codeword longer than limit, and returns the
// bits that the tally takes in it. The code is always complete, with at least two
// codewords, as some decoders insist.
func (b *codeBuilder) build(c *huffmanCode, counts []uint32, limit int) (cost int) {
	var set symbolSet
	findUsed(&set, counts)
	n, all := 0, leaf(0)
	for i, word := range &set {
		for ; word != 0; word &= word - 1 {
			symbol := 64*i + bits.TrailingZeros64(word)
			l := leaf(counts[symbol]<<symbolBits) | leaf(symbol)
			c.list[n], b.leaves[n] = uint16(symbol), l
			all |= l
			n++
		}
	}
	clear(c.lengths[:len(counts)])
	if n < 2 {
		// Symbol 0 makes up the pair, or symbol 1 if that leaves it short.
		second := uint16(max(all.symbol(), 1))
		c.used, c.list[0], c.list[1], c.perLength = 2, 0, second, lengthCounts{1: 2}
		c.lengths[0], c.lengths[second] = 1, 1
		return int(all.count())
	}
	leaves := sortLeaves(b.leaves[:n], b.spare[:n], all)
	c.used, c.perLength = n, b.countLengths(leaves, limit)
	// The rarest symbols get the longest codewords.
	for length := limit; length > 0; length-- {
		for _, l := range leaves[:c.perLength[length]] {
			c.lengths[l.symbol()] = uint8(length)
			cost += length * int(l.count())
		}
		leaves = leaves[c.perLength[length]:]
	}
	return cost
}

// sortLeaves is a radix sort by count, for comparisons would mostly be mispredicted.
// all is the OR of the leaves. The result is in either slice.
func sortLeaves(leaves, spare []leaf, all leaf) []leaf {
	// Wider digits save passes, and cost more buckets to clear and to sum. With six
	// bits, a short block takes one pass and most others two.
	const digitBits, digits = 6, 1 << 6
	for shift := symbolBits; shift < bits.Len32(uint32(all)); shift += digitBits {
		var starts [digits]uint16
		for _, l := range leaves {
			starts[l>>(shift&31)%digits]++
		}
		var sum uint16
		for digit, count := range starts[:all>>(shift&31)%digits+1] {
			starts[digit] = sum
			sum += count
		}
		for _, l := range leaves {
			start := &starts[l>>(shift&31)%digits]
			spare[*start] = l
			*start++
		}
		leaves, spare = spare, leaves
	}
	return leaves
}

// countLengths builds Huffman's tree over sorted leaves, and returns how many lie at each depth.
func (b *codeBuilder) countLengths(leaves []leaf, limit int) (perLength lengthCounts) {
	// Each inner node joins the two lightest nodes that have no parent yet. Inner nodes are
	// made in order of weight, so those two are at the front of the leaves or of the inner
	// nodes, and no heap is needed. Both queues end in a mark that is too heavy to be taken.
	root := len(leaves) - 2
	leaves = append(leaves, math.MaxUint32)
	nextLeaf, nextInner := 0, 0
	for node := 0; node <= root; node++ {
		b.weights[node] = math.MaxUint32
		takeLightest := func() uint32 {
			count, weight := leaves[nextLeaf].count(), b.weights[nextInner]
			if count <= weight {
				nextLeaf++
				return count
			}
			b.parents[nextInner] = uint16(node)
			nextInner++
			return weight
		}
		b.weights[node] = takeLightest() + takeLightest()
	}
	// From the root down, each inner node turns a leaf into two deeper ones. Where
	// those would be too deep, the deepest leaf that has room below it serves instead.
	// That is not always the best code within the limit, but few blocks have so deep a tree.
	b.depths[root], perLength[1] = 0, 2
	for node := root - 1; node >= 0; node-- {
		b.depths[node] = b.depths[b.parents[node]] + 1
		depth := min(int(b.depths[node]), limit-1)
		for perLength[depth] == 0 {
			depth--
		}
		perLength[depth]--
		perLength[depth+1] += 2
	}
	return perLength
}
