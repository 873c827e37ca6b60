package parallel

import (
	"math/bits"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

const (
	// groupSize costs between a tenth and a half of a percent in size. The tightest level
	// takes maxGroup instead.
	groupSize = 1 << 20
	// scanStep is how much is taken in at a time in search of a content-defined end. What
	// lies beyond the end must be copied again.
	scanStep = 32 << 10
)

// A cutter gathers a stream into pieces. Unless it is told to cut, where they end
// depends only on the bytes, never on how they arrive.
type cutter struct {
	pieceSize int
	groupSize int // 0 makes every piece a group
	rsyncable bool

	open    *buffer // the next piece: its history, then the new bytes
	history int
	scanned int // open has no anchor up to here
	started bool
	inGroup int // plain bytes so far in the current group
}

// A cut is the input of one piece.
type cut struct {
	plain   *buffer // the history, then the bytes to compress
	history int
	ignored int  // of the history, from its start
	marked  bool // it starts a group, and not the first
	last    bool
}

// pending returns how many bytes wait for their piece to end.
func (c *cutter) pending() int { return len(c.open.data()) - c.history }

func (c *cutter) fullEnd() int { return c.history + c.pieceSize }

// room returns where the next bytes go, of which about so many are expected.
// The open piece must not be complete.
func (c *cutter) room(expected int) []byte {
	have, end := len(c.open.data()), c.fullEnd()
	if have == cap(c.open.data()) {
		// In few steps, but beyond the usual size only as the input proves long.
		c.open = c.open.withRoom(min(max(4*have, have+min(expected, defaultPieceSize)), end))
	}
	if c.rsyncable {
		end = min(end, max(have, c.firstAnchor())+scanStep)
	}
	return c.open.bytes[have:min(end, cap(c.open.bytes))]
}

// add takes in the first n bytes of the room.
func (c *cutter) add(n int) { c.open.bytes = c.open.bytes[:len(c.open.bytes)+n] }

// firstAnchor returns where the search for anchors starts. They lie an eighth of a piece
// apart on average, so few pieces reach full size, and two thirds of the input need no scanning.
func (c *cutter) firstAnchor() int { return c.history + c.pieceSize/4 }

// complete returns the open piece if its end has arrived.
func (c *cutter) complete() (piece cut, ok bool) {
	data := c.open.data()
	data = data[:min(len(data), c.fullEnd())]
	if from := max(c.scanned, c.firstAnchor()); c.rsyncable && from < len(data) {
		rarity := bits.Len(uint(c.pieceSize/8)) - 1
		if at, hash, found := findAnchor(data, from, rarity); found {
			// Groups end at anchors too, or they would not recur.
			grown := c.inGroup+at-c.history >= c.groupSize/2
			return c.cutAt(at, c.fillsGroup(c.pieceSize) || grown && mayEndGroup(hash), defaultPieceSize), true
		}
		c.scanned = len(data)
	}
	if len(data) < c.fullEnd() {
		return cut{}, false
	}
	return c.cutAt(len(data), c.fillsGroup(c.pieceSize), defaultPieceSize), true
}

// fillsGroup reports whether the group has room for no whole piece after n more bytes.
func (c *cutter) fillsGroup(n int) bool {
	size := c.groupSize
	if c.rsyncable && size > 0 {
		size = maxGroup // an anchor usually ends it long before
	}
	return c.inGroup+n > size-c.pieceSize
}

// flush ends the open piece where it stands.
func (c *cutter) flush() cut {
	// The encoder indexes the history anew, which for a short message is most of the work.
	const leastHistory, historyPerByte = 8 << 10, 16
	n := c.pending()
	piece := c.cutAt(c.history+n, c.fillsGroup(n), 0)
	piece.ignored = max(piece.history-max(leastHistory, historyPerByte*min(n, rfc1951.WindowSize)), 0)
	return piece
}

// finish returns the last piece. It is empty if the input ends with a complete one.
func (c *cutter) finish() cut {
	last := cut{plain: c.open, history: c.history, marked: c.startsGroup() && c.pending() > 0, last: true}
	c.open, c.history = nil, 0
	return last
}

func (c *cutter) startsGroup() bool { return c.started && c.inGroup == 0 }

// cutAt ends the open piece, and opens the next with room for so many bytes.
func (c *cutter) cutAt(end int, endsGroup bool, expected int) cut {
	piece := cut{plain: c.open, history: c.history, marked: c.startsGroup()}
	c.started, c.scanned = true, 0
	c.inGroup += end - c.history
	c.history = min(end, rfc1951.WindowSize)
	if endsGroup {
		c.inGroup, c.history = 0, 0
	}
	carried := piece.plain.bytes[end-c.history:]
	c.open = newBuffer(max(len(carried), c.history+min(expected, c.pieceSize)))
	c.open.bytes = append(c.open.bytes, carried...)
	piece.plain.bytes = piece.plain.bytes[:end]
	return piece
}
