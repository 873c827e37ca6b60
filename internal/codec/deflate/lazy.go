package deflate

import (
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// An effort is how hard the lazy parser looks. Raising any field but the first makes the
// output smaller and the search slower.
type effort struct {
	// chainBytes is how many bytes the places in one chain have in common. With more, chains
	// are shorter and a few links cover the window. With fewer, less is missed: a match under
	// chainBytes is found only if it is the latest with its first three or four bytes.
	chainBytes int
	// depth is the links followed in the position's own chain. Nearly every search pays for them.
	depth int
	// endDepth is the links followed after that, in the chains at the end of the best match.
	// Only searches that found a long match pay, so it can be larger.
	endDepth int
	// nice is the length that ends the search: what more could save is a small share by then.
	nice int
	// lookahead is how many further positions may offer a better match. Each costs a whole
	// search for every match. With 0 the parse is greedy.
	lookahead int
	// lazyBelow is the length from which a match is taken without looking ahead.
	lazyBelow int
}

// A match's score is four for each byte, less one for each bit of its distance: a byte more is
// worth a distance sixteen times as far. A later match must also make up for the literals that
// waiting for it adds. Lower margins change matches for gains that the literals use up;
// higher ones keep matches that are worse.
const (
	firstWaitScore = 2 // the margin for one literal
	laterWaitScore = 4 // more for each further one
)

// The lazy parser searches an index for the longest match, and holds it back while the
// next positions may offer a better one.
type lazyParser struct {
	index
	effort
	limits        distanceLimits
	with3         bool
	bytesPerToken int // in the last segment
	literalCost   int // in the segment that starts at sampled
	sampled       int

	// In data without matches, searching everywhere is slow and finds nothing. There a
	// scout, level 1's parser, goes first, and the index is rebuilt only once the scout meets matches.
	scout     *fastParser // nil at levels that never give up
	matchless bool        // the last segment was
	indexed   bool        // the index is in step with base
}

func (z *lazyParser) start(in input, history int) {
	// From this cost of a literal on, the scout goes first. A wrong guess is cheap either way:
	// one segment is scouted, or searched, in vain.
	const noise = 30 // quarter bits; a sample of random bytes shows about 31
	z.input, z.base, z.indexed, z.bytesPerToken = in, history-segment, false, 0
	z.sampled, z.literalCost = history, literalCost(in.segmentAt(history))
	z.matchless = z.scout != nil && z.literalCost >= noise
	if z.matchless {
		z.scout.startHashing(in, history, fastMinMatch)
	}
}

func (z *lazyParser) parse(tokens []token, pos int) ([]token, int) {
	base := z.base + segment
	if z.matchless {
		scouted, end := z.parseTo(z.scout, tokens, pos, base+segment)
		if isMatchless(len(scouted)-len(tokens), end-pos) {
			z.base, z.indexed = base, false
			return scouted, end
		}
	}
	z.adapt(pos)
	if !z.indexed {
		z.index.start(z.input, base, z.chainBytes, z.with3)
		z.indexed = true
	}
	z.advance(z.with3)
	parsed, end := z.parseTo(z, tokens, pos, base+segment)
	z.bytesPerToken = (end - pos) / max(len(parsed)-len(tokens), 1)
	z.matchless = z.scout != nil && end < z.size && isMatchless(len(parsed)-len(tokens), end-pos)
	if z.matchless {
		z.scout.startHashing(z.input, end, fastMinMatch)
	}
	return parsed, end
}

// adapt fits the search to the segment at pos, from a sample of it and from the last one.
func (z *lazyParser) adapt(pos int) {
	if pos != z.sampled {
		z.sampled, z.literalCost = pos, literalCost(z.segmentAt(pos))
	}
	z.limits.set(z.literalCost)
	// Indexing costs the same for every byte, so three bytes are not indexed where literals
	// are cheap, or long matches cover nearly everything.
	const leastUsefulDistance = 1024 // up to which three bytes must pay; nearer ones are few
	const longMatches = 10           // bytes a token
	z.with3 = z.limits[rfc1951.MinMatch] >= leastUsefulDistance && z.bytesPerToken < longMatches
}

// isMatchless reports whether tokens hold next to no matches. Literals go two to a token, so
// then there are half as many tokens as bytes, to within 1/256. A wider margin would give
// up the search on data that still shrinks.
func isMatchless(tokens, plain int) bool {
	return plain-2*tokens < plain/256 && 2*tokens-plain < plain/256
}

// parseGo searches one position after another. The first usable match is held; it is written
// once lookahead positions have offered no better one, and a better one is held in its turn.
func (z *lazyParser) parseGo(tokens []token, pos, limit int) ([]token, int) {
	literals := pos // the first byte that has no token yet
	for pos < limit {
		// The match that is held back, and the score that a later one must beat by the deadline.
		var at, length, distance, bar int
		for deadline := limit; pos <= deadline && pos < limit; pos++ {
			l, d := z.search(pos)
			if score := 4*l + bits.LeadingZeros32(uint32(d)); score > bar && z.limits.allows(l, d) {
				at, length, distance, bar, deadline = pos, l, d, score+firstWaitScore, pos
				if l < z.lazyBelow {
					deadline += z.lookahead
				}
			} else if length > 0 {
				bar += laterWaitScore
			}
		}
		if length > 0 {
			tokens = append(appendLiterals(tokens, z.data[literals:at]), matchToken(length, distance))
			pos = at + length
			literals = pos
		}
	}
	return appendLiterals(tokens, z.data[literals:pos]), pos
}

// search returns the longest match that it finds, which may be too short to use. It tries
// the latest places with the same four and three bytes, then the position's own chain, then
// the chains at the end of the best match. Among equals the first, and so mostly the nearest, wins.
func (z *lazyParser) search(pos int) (length, distance int) {
	p := pos - z.base
	// The byte before stands in for a place outside the window. That spares the assembly
	// a branch, and may find a run.
	inWindow := func(place int16) int {
		if int(place) <= p-segment {
			return p - 1
		}
		return int(place)
	}
	lengthAt := func(place int) int { return matchLength(z.data, z.base+place, pos) }

	best := inWindow(z.last4[p])
	length = lengthAt(best)
	if z.with3 {
		if place := inWindow(z.last3[p]); min(lengthAt(place), vector) > length {
			best, length = place, lengthAt(place)
		}
	}
	for place, depth := z.before(p), z.depth; depth > 0 && place > p-segment && length < vector; depth-- {
		if n := lengthAt(place); n > length {
			best, length = place, n
		}
		place = z.before(place)
	}
	// A longer match must also share the bytes around the end of this one. Those are
	// likely to be rare, or this one would have gone on, so their chain has fewer links to try.
	//
	//	pos                      one byte more
	//	|<------- length ------>|x|
	//	|<- skip ->|<-chainBytes->|    a place in this chain, less skip, is a candidate
	for depth, improved := z.endDepth, length >= z.chainBytes; improved && length < z.nice; {
		skip := length + 1 - z.chainBytes
		improved = false
		if p+skip >= z.entered {
			break
		}
		// The candidate must lie in the window, and not before the data.
		outside := max(p-segment, -z.base-1) + skip
		for place := z.before(p + skip); depth > 0 && place > outside && !improved; place, depth = z.before(place), depth-1 {
			if n := lengthAt(place - skip); n > length {
				best, length, improved = place-skip, n, true
			}
		}
	}
	return length, p - best
}
