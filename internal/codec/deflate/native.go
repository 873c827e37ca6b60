package deflate

import (
	"slices"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// segment is how many bytes a parser takes at a time. It equals the window, so that the
// positions of a segment and of all its candidates fit in 16 bits.
const segment = rfc1951.WindowSize

// segmentTokens returns the room that one call of a parser needs when n bytes are left.
// A token for each byte is twice what is kept. The rest is for the kernels, which store
// up to a vector of literals before they know how many to keep.
func segmentTokens(n int) int { return min(n, segment) + vector }

// matchlessChunk replaces native.chunk for data without matches. That is parsed so quickly
// that splitting it finely would take most of the time.
const matchlessChunk = 16 << 10

// A parser turns one piece after another into tokens.
type parser interface {
	// start forgets all earlier pieces.
	start(in input, history int)
	// parse appends the tokens from pos on, and returns where they end: about a segment
	// later. segmentTokens says how much room there is.
	parse(tokens []token, pos int) ([]token, int)
}

// native is our own Encoder. It parses a batch of tokens, splits it into blocks, and
// writes those.
type native struct {
	parser parser
	// batch is how many tokens are split at once. Every batch ends a block, so more tokens
	// save headers; fewer are still in the cache when they are packed.
	batch int
	// chunk is the tokens between the places where a block may end. Fewer follow changes in
	// the data more closely, and each place costs two or more estimates of a block.
	chunk int
	// trimsHistory is set at the levels that favour speed: see usefulHistory.
	trimsHistory bool

	tokens   []token
	padder   padder
	splitter splitter
	writer   blockWriter
}

// usefulHistory returns how much history is worth indexing for a piece of n bytes.
//
// Each call indexes its history anew, at about the same cost a byte as the piece. A stream
// that is flushed after every line would spend nearly all its time there. With a quarter of
// the window, such lines of source code or logs come out 4 to 17% larger. The last piece
// comes only once, and keeps all.
func (e *native) usefulHistory(n int, last bool) int {
	// Raising either finds more far matches, and makes each short piece slower.
	const least, perByte = rfc1951.WindowSize / 4, 32
	switch {
	case n == 0:
		return 0
	case last || !e.trimsHistory:
		return rfc1951.WindowSize
	}
	return max(least, perByte*min(n, rfc1951.WindowSize))
}

func (e *native) Encode(dst, data []byte, history int, last bool) []byte {
	if unused := history - e.usefulHistory(len(data)-history, last); unused > 0 {
		data, history = data[unused:], history-unused
	}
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

// endPiece ends on a byte boundary, so that pieces can be joined as they are.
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
