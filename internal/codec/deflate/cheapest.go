package deflate

import (
	"slices"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A priceList holds what each symbol costs with its extra bits, in sixteenths of a bit.
type priceList struct {
	literal  [256]uint32
	length   [rfc1951.MaxMatch + 1]uint32
	distance [rfc1951.FixedDistanceSymbols]uint32
}

// priceBits is the fraction of a price. Whole bits would make many choices a tie; more
// would leave less of 32 bits for the cost of a span.
const priceBits = 4

func (p *priceList) set(litLenPrice, distancePrice func(symbol int) int) {
	for literal := range p.literal {
		p.literal[literal] = uint32(litLenPrice(literal))
	}
	for i, symbol := range lengthSymbols {
		_, extra := rfc1951.Length(int(symbol))
		p.length[i+rfc1951.MinMatch] = uint32(litLenPrice(int(symbol)) + extra<<priceBits)
	}
	for symbol := range rfc1951.DistanceSymbols {
		_, extra := rfc1951.Distance(symbol)
		p.distance[symbol] = uint32(distancePrice(symbol) + extra<<priceBits)
	}
}

// setIdeal prices symbols by their share of h. Unlike whole bits, that shows the next
// parse which way small changes pay.
func (p *priceList) setIdeal(h *histogram) {
	ideal := func(counts []uint32) func(int) int {
		table, total := log2Table(), uint32(1)
		for _, n := range counts {
			total += n
		}
		return func(symbol int) int {
			price := log2(table, total) - log2(table, max(counts[symbol], 1))
			return min(max(price>>(fractionBits-priceBits), 1<<priceBits), rfc1951.MaxCodeLength<<priceBits)
		}
	}
	p.set(ideal(h.litLen[:]), ideal(h.distance[:]))
}

// setExact prices symbols as c writes them.
func (p *priceList) setExact(c *blockCode) {
	exact := func(lengths []uint8) func(int) int {
		unused := int(slices.Max(lengths)) + 1
		return func(symbol int) int {
			if lengths[symbol] == 0 {
				return unused << priceBits
			}
			return int(lengths[symbol]) << priceBits
		}
	}
	p.set(exact(c.litLen.lengths[:]), exact(c.distance.lengths[:rfc1951.FixedDistanceSymbols]))
}

// A matchGraph holds every way to go on from each position of a span.
type matchGraph struct {
	plain   []byte
	matches []match
	starts  []int32  // matches[starts[pos]:starts[pos+1]] begin at pos
	costs   []uint32 // of the cheapest way from each position to the end
	steps   []uint16 // its first step: 1 for a literal
}

func (g *matchGraph) find(tree *matchTree, from, to int) {
	g.plain, g.matches, g.starts = tree.data[from:to], g.matches[:0], append(g.starts[:0], 0)
	// Inside a match of the greatest length there is nothing to decide, and so much
	// to compare that long runs would take for ever.
	for pos, covered := from, from; pos < to; pos++ {
		found := tree.enter(g.matches, pos)
		if pos >= covered {
			if n := len(found); n > len(g.matches) && found[n-1].length == rfc1951.MaxMatch {
				covered = pos + rfc1951.MaxMatch
			}
			g.matches = found
		}
		g.starts = append(g.starts, int32(len(g.matches)))
	}
	g.costs = slices.Grow(g.costs[:0], len(g.starts))[:len(g.starts)]
	g.steps = slices.Grow(g.steps[:0], len(g.starts))[:len(g.starts)]
}

func (g *matchGraph) at(pos int) []match { return g.matches[g.starts[pos]:g.starts[pos+1]] }

// appendCheapest appends the cheapest tokens for plain[from:to], found from the end backwards.
func (g *matchGraph) appendCheapest(tokens []token, prices *priceList, from, to int) []token {
	const stepBits = 9 // hold MaxMatch
	// longestChoice is how many lengths of one match are tried. All would make long repeats
	// many times slower, and cutting a match much shorter rarely pays.
	const longestChoice = 16
	g.costs[to] = 0
	for pos := to - 1; pos >= from; pos-- {
		costs := g.costs[pos : to+1]
		// The step rides in the low bits, so that one minimum keeps both.
		best := uint64(prices.literal[g.plain[pos]]+costs[1])<<stepBits | 1
		length := rfc1951.MinMatch
		for _, m := range g.at(pos) {
			distancePrice := prices.distance[m.symbol%rfc1951.FixedDistanceSymbols]
			costsAfter := costs[:min(int(m.length)+1, len(costs), len(prices.length))] // by length
			// Of a long match, only nearly all is worth trying.
			if len(costsAfter)-length > longestChoice {
				length = len(costsAfter) - longestChoice
			}
			for ; length < len(costsAfter); length++ {
				best = min(best, uint64(costsAfter[length]+prices.length[length]+distancePrice)<<stepBits|uint64(length))
			}
		}
		costs[0], g.steps[pos] = uint32(best>>stepBits), uint16(best%(1<<stepBits))
	}
	return g.appendSteps(tokens, from, to)
}

// appendGreedy appends a first parse, for when no prices are known.
func (g *matchGraph) appendGreedy(tokens []token) []token {
	var worthwhile distanceLimits
	for pos := range g.plain {
		if pos%segment == 0 {
			worthwhile.set(literalCost(g.plain[pos:min(pos+segment, len(g.plain))]))
		}
		g.steps[pos] = 1
		if found := g.at(pos); len(found) > 0 {
			m := found[len(found)-1]
			if length := min(int(m.length), len(g.plain)-pos); worthwhile.allows(length, int(m.distance)) {
				g.steps[pos] = uint16(length)
			}
		}
	}
	return g.appendSteps(tokens, 0, len(g.plain))
}

func (g *matchGraph) appendSteps(tokens []token, from, to int) []token {
	literals := from
	for pos := from; pos < to; pos += int(g.steps[pos]) {
		if length := g.steps[pos]; length > 1 {
			found := g.at(pos)
			for found[0].length < length {
				found = found[1:]
			}
			tokens = append(appendLiterals(tokens, g.plain[literals:pos]), matchToken(int(length), int(found[0].distance)))
			literals = pos + int(length)
		}
	}
	return appendLiterals(tokens, g.plain[literals:to])
}
