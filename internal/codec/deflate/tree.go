package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// A matchTree finds, for every position, the nearest match of every length.
//
// The places that share a hash form a binary search tree in the order of their bytes,
// with newer places nearer the root. A search walks down towards where the new position
// belongs, and so meets ever longer matches at ever greater distances. On the way it cuts
// the tree in two, which become the subtrees of the new position as the new root.
type matchTree struct {
	data     []byte
	heads3   [1 << treeHashBits]int32
	roots    [1 << treeHashBits]int32
	children [rfc1951.WindowSize][2]int32 // the smaller and the greater
}

const (
	treeHashBits = 16 // twice the window's positions, so that few trees mix different bytes
	// treeDepth ends a search, and drops the tree below. Most end far sooner; the limit
	// bounds the time on data that makes the trees degenerate, at the price of far matches.
	treeDepth = 200
	noPlace   = -rfc1951.WindowSize // lies outside the window of every position
)

type match struct {
	length, distance uint16
	symbol           uint8 // of the distance
}

func newMatch(length, distance int) match {
	symbol, _ := distanceSymbol(distance)
	return match{uint16(length), uint16(distance), uint8(symbol)}
}

func (t *matchTree) start(data []byte, history int) {
	t.data = data
	for i := range t.roots {
		t.heads3[i], t.roots[i] = noPlace, noPlace
	}
	var scratch [rfc1951.MaxMatch]match
	for pos := range history {
		t.enter(scratch[:0], pos)
	}
}

// enter adds pos to the tree, and appends its matches, each longer than the one before.
func (t *matchTree) enter(matches []match, pos int) []match {
	data := t.data
	if pos+hashLoad > len(data) {
		return matches
	}
	first, outside, longest := load64(data, pos), pos-rfc1951.WindowSize, rfc1951.MinMatch-1
	head := &t.heads3[first*hashFactor(3)>>(64-treeHashBits)]
	const threeBytes = 1<<24 - 1
	if place := int(*head); place > outside && (load64(data, place)^first)&threeBytes == 0 {
		longest = rfc1951.MinMatch
		matches = append(matches, newMatch(longest, pos-place))
	}
	*head = int32(pos)

	root := &t.roots[first*hashFactor(4)>>(64-treeHashBits)]
	place := int(*root)
	*root = int32(pos)
	own := &t.children[pos&(rfc1951.WindowSize-1)]
	// Where the next smaller and greater places will hang, and how much the last of each had in common.
	hooks, common := [2]*int32{&own[0], &own[1]}, [2]int{}
	here := data[pos:min(pos+rfc1951.MaxMatch, len(data))]
	for depth := treeDepth; depth > 0 && place > outside; depth-- {
		there := data[place:][:len(here)]
		length := commonPrefix(there, here, min(common[0], common[1]))
		if length > longest {
			longest = length
			matches = append(matches, newMatch(length, pos-place))
		}
		below := &t.children[place&(rfc1951.WindowSize-1)]
		if length == len(here) { // as good as equal, so the new place replaces the old
			*hooks[0], *hooks[1] = below[0], below[1]
			return matches
		}
		side := 0
		if there[length] > here[length] {
			side = 1
		}
		*hooks[side] = int32(place)
		hooks[side], common[side], place = &below[side^1], length, int(below[side^1])
	}
	*hooks[0], *hooks[1] = noPlace, noPlace
	return matches
}
