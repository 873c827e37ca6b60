package deflate

import (
	"math"
	"slices"
)

// An index says, for every position of a segment, where its first bytes were last seen.
// It is built in passes without a branch before the segment is parsed, which costs far
// less than entering positions one by one between searches.
//
// Three tables serve three lengths. The latest place with the same three bytes, and with
// the same four, are the only ones worth having at those lengths. Chains link places with
// a longer prefix in common, so that few of their links are wasted on short matches.
//
// Positions count from the segment's start, so those of the window before it are negative
// and all fit in 16 bits:
//
//	-32768          0               32767
//	|---- window ---|--- segment ---|
//
// Moving on to the next segment subtracts 32768 from each. What falls off becomes nowhere.
//
// Hashes collide, so a place is only a candidate: the parser compares the bytes. But every
// place is either earlier than its position and within the data, or outside the window.
type index struct {
	input
	base    int // of the segment in data
	entered int // positions from here on are not indexed

	three, four, chain indexTable

	last3, last4 [segment]int16     // for each position, the head that it replaced
	links        [2 * segment]int16 // the chains of the window and of the segment
}

// An indexTable holds the latest place for each hash.
type indexTable struct {
	factor uint64
	shift  uint // of the product, which leaves the hash
	live   int  // for how many more segments any head may be in the window
	heads  [1 << indexHashBits]int16
}

const (
	// indexHashBits gives a head for each position of the window. Each further bit would
	// spare some collisions, and double the cache and the sliding that a table takes.
	indexHashBits = 15
	nowhere       = math.MinInt16 // lies outside the window of every position
)

// start indexes the window before base, as if that had been the last segment.
func (x *index) start(in input, base, chainBytes int, with3 bool) {
	x.input, x.base = in, base-segment
	x.three.reset(3, in.size)
	x.four.reset(4, in.size)
	x.chain.reset(chainBytes, in.size)
	x.enter(max(-x.base, 0), with3)
}

// advance moves on to the next segment and indexes it, for three bytes only if asked.
func (x *index) advance(with3 bool) {
	if x.chain.live > 0 {
		slide(x.links[:segment], x.links[segment:])
	}
	x.base += segment
	x.three.slide()
	x.four.slide()
	x.chain.slide()
	x.enter(0, with3)
}

// enter indexes the segment from a position on, as far as there are bytes to hash.
func (x *index) enter(from int, with3 bool) {
	to := min(segment, x.size-x.base, len(x.data)-hashLoad+1-x.base)
	x.entered = to
	if from >= to {
		return
	}
	data := x.data[x.base+from:]
	if with3 {
		x.three.enter(x.last3[from:to], data, from)
	}
	x.four.enter(x.last4[from:to], data, from)
	x.chain.enter(x.links[segment+from:segment+to], data, from)
}

// before returns the place before pos in its chain.
func (x *index) before(pos int) int { return int(x.links[segment+pos]) }

func (t *indexTable) reset(hashBytes, size int) {
	t.factor, t.shift, t.live = hashFactor(hashBytes), hashShift(size, indexHashBits), 0
	fillNowhere(t.inUse())
}

func (t *indexTable) inUse() []int16 { return t.heads[:1<<(64-t.shift)] }

func (t *indexTable) slide() {
	if t.live > 0 {
		slide(t.inUse(), t.inUse())
		t.live--
	}
}

// enter makes each position from first on the head for its hash, and records the head
// before it. The first position's bytes start data.
func (t *indexTable) enter(record []int16, data []byte, first int) {
	t.live = 2
	n := t.enterQuickly(record, data, first)
	t.enterGo(record[n:], data[n:], first+n)
}

func (t *indexTable) enterGo(record []int16, data []byte, first int) {
	for i := range record {
		head := &t.heads[load64(data, i)*t.factor>>(t.shift&63)]
		record[i], *head = *head, int16(first+i)
	}
}

// fillNowhere doubles what is filled, so that copy does the work.
func fillNowhere(positions []int16) {
	for n := copy(positions, nowheres); n < len(positions); n *= 2 {
		copy(positions[n:], positions[:n])
	}
}

var nowheres = slices.Repeat([]int16{nowhere}, 512)

// slideGo recounts positions from the next segment's start.
func slideGo(dst, src []int16) {
	for i, pos := range src {
		dst[i] = max(pos, 0) | nowhere
	}
}
