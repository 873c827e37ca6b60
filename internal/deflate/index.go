package deflate

import "math"

// An index says, for every position of a segment, where its first bytes were last seen.
// It is built in one pass without a branch before the segment is parsed, which costs far
// less than entering positions one by one between searches.
//
// Three tables serve three lengths. The latest place with the same three bytes, and with
// the same four, are the only ones worth having at those lengths. Chains link places with
// a longer prefix in common, so that few of their links are wasted on short matches.
//
// Positions count from the segment's start, so those of the window before it are negative
// and all fit in 16 bits.
type index struct {
	data []byte
	base int // of the segment in data

	factor3, factor4, chainFactor uint64

	heads3, heads4, chainHeads [1 << indexHashBits]int16

	last3, last4 [segment]int16
	links        [2 * segment]int16 // links[segment+pos] is the place before pos in its chain
}

const (
	indexHashBits = 15
	nowhere       = math.MinInt16 // lies outside the window of every position
)

// start indexes the window before base, as if that had been the last segment.
func (x *index) start(data []byte, base, chainBytes int) {
	x.data, x.base = data, base-segment
	x.factor3, x.factor4, x.chainFactor = hashFactor(3), hashFactor(4), hashFactor(chainBytes)
	for _, heads := range x.heads() {
		fillNowhere(heads)
	}
	x.enter(max(-x.base, 0), true)
}

func (x *index) heads() [3][]int16 { return [...][]int16{x.heads3[:], x.heads4[:], x.chainHeads[:]} }

// advance moves on to the next segment and indexes it, for three bytes only if asked.
func (x *index) advance(with3 bool) {
	if x.base += segment; x.base > 0 {
		for _, heads := range x.heads() {
			slide(heads, heads)
		}
		slide(x.links[:segment], x.links[segment:2*segment])
	}
	x.enter(0, with3)
}

func (x *index) enter(from int, with3 bool) {
	if to := min(segment, len(x.data)-hashed+1-x.base); from < to {
		x.enterQuickly(from, to, with3)
	}
}

func (x *index) enterGo(from, to int, with3 bool) {
	const shift = 64 - indexHashBits
	for pos := from; pos < to; pos++ {
		first := load64(x.data, x.base+pos)
		if with3 {
			head := &x.heads3[first*x.factor3>>shift]
			x.last3[pos], *head = *head, int16(pos)
		}
		head := &x.heads4[first*x.factor4>>shift]
		x.last4[pos], *head = *head, int16(pos)
		head = &x.chainHeads[first*x.chainFactor>>shift]
		x.links[segment+pos], *head = *head, int16(pos)
	}
}

func fillNowhere(positions []int16) {
	positions[0] = nowhere
	for n := 1; n < len(positions); n *= 2 {
		copy(positions[n:], positions[:n])
	}
}

// slideGo recounts positions from the next segment's start.
func slideGo(dst, src []int16) {
	for i, pos := range src {
		dst[i] = max(pos, 0) | nowhere
	}
}
