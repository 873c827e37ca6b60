package deflate

import (
	"slices"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// segment is how many bytes a parser takes at a time.
const segment = rfc1951.WindowSize

// segmentTokens returns the room that one call of a parser needs when n bytes are left.
// A token for each byte is twice what is kept. The rest is for the kernels, which store
// up to a vector of literals before they know how many to keep.
func segmentTokens(n int) int { return min(n, segment) + vector }

// matchlessChunk serves data without matches, where splitting would take most of the time.
const matchlessChunk = 16 << 10

// A parser turns one piece after another into tokens.
type parser interface {
	start(in input, history int)
	// parse appends the tokens from pos on, and returns where they end: about a segment
	// later. segmentTokens says how much room there is.
	parse(tokens []token, pos int) ([]token, int)
}

// native is our own Encoder. It parses a batch of tokens, splits it into blocks, and
// writes those.
type native struct {
	parser   parser
	batch    int // tokens; more cost cache, fewer force more block ends
	chunk    int // tokens between the places where a block may end
	tokens   []token
	padder   padder
	splitter splitter
	writer   blockWriter
}

func (e *native) Encode(dst, data []byte, history int, last bool) []byte {
	w := &e.writer
	w.bitWriter = newBitWriter(dst, len(data)-history)
	if room := e.tokenRoom(len(data) - history); cap(e.tokens) < room {
		// Pieces that grow slowly must not allocate each time. Unlike growing a slice,
		// make leaves fresh pages untouched until they are used.
		e.tokens = make([]token, 0, e.tokenRoom(2*(len(data)-history)))
	}
	e.parser.start(e.padder.pad(data), history)
	// An empty piece needs a block only if it must end the stream.
	for pos, more := history, last || history < len(data); more; more = pos < len(data) {
		start := pos
		for e.tokens = e.tokens[:0]; pos < len(data) && len(e.tokens) < e.batch; {
			e.tokens, pos = e.parser.parse(e.tokens, pos)
		}
		chunk := e.chunk
		if isMatchless(len(e.tokens), pos-start) {
			chunk = matchlessChunk
		}
		w.writeBlocks(e.splitter.split(e.tokens, chunk), e.tokens, data[start:], last)
	}
	return w.endPiece(last)
}

// tokenRoom returns the room for the tokens of one batch, in a piece of n bytes. No token
// stands for less than a byte, so a short piece needs less than a full batch.
func (e *native) tokenRoom(n int) int { return min(e.batch+segmentTokens(n), n+vector) }

func newBitWriter(dst []byte, plain int) bitWriter {
	room := Bound(plain)
	return bitWriter{out: slices.Grow(dst, room)[:len(dst)+room], pos: len(dst)}
}

func (w *bitWriter) endPiece(last bool) []byte {
	if !last {
		w.writeStored(nil, false)
	}
	w.alignToByte()
	return w.out[:w.pos]
}

// storer is level 0.
type storer struct{}

func (storer) Encode(dst, data []byte, history int, last bool) []byte {
	w := newBitWriter(dst, len(data)-history)
	if last || len(data) > history {
		w.writeStored(data[history:], last)
	}
	return w.endPiece(last)
}
