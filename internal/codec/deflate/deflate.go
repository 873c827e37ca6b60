// Package deflate compresses pieces of a deflate stream (RFC 1951).
//
// Our own engine works in stages, each with its files:
//
//	find matches   fast.go (level 1); index.go and lazy.go (2 to 9); tree.go and cheapest.go (11)
//	split blocks   histogram.go, split.go
//	make codes     symbolset.go, huffman.go, header.go, block.go
//	write bits     bits.go
//
// Tokens (token.go) pass between them. levels.go says what each level does, and
// kernel.go how Go and assembly share the work. docs/kernels.md gives the whole design.
package deflate

// An Engine is a choice among implementations.
type Engine int

const (
	// Auto is our own encoder. Even without assembly it is tighter than klauspost/compress at about the same speed.
	Auto Engine = iota
	// Portable is klauspost/compress, whatever the CPU. That library has neither RunLength
	// nor Tightest, so our own encoder does those.
	Portable
)

// A Strategy limits which matches are used.
type Strategy int

const (
	// Default uses any match.
	Default Strategy = iota
	// HuffmanOnly uses none.
	HuffmanOnly
	// RunLength uses only runs of one byte.
	RunLength
)

// Tightest is the level beyond 9, numbered as in pigz.
const Tightest = 11

// Options select an Encoder.
type Options struct {
	Level    int // 0 (store) to 9, or Tightest
	Engine   Engine
	Strategy Strategy
}

// An Encoder compresses one piece at a time, and keeps nothing between pieces
// but its memory: the same arguments always give the same bytes.
type Encoder interface {
	// Encode appends to dst the blocks for data[history:], whose matches may start
	// in data[:history], at most a window long. The blocks end on a byte boundary:
	// with a final block if last is set, or else with an empty stored one.
	// If dst has room for Bound(len(data)-history), it allocates only its working
	// memory, which it keeps for later pieces of about that size or less.
	Encode(dst, data []byte, history int, last bool) []byte
}

// Bound returns the room that Encode needs for n bytes. No block is written larger than
// it would be stored, so this covers the five bytes that head each of the shortest
// blocks there are, and the whole word that a bitWriter stores at the end.
func Bound(n int) int { return n + n/32 + 1024 }

// NewEncoder returns the Encoder that opts select.
func NewEncoder(opts Options) Encoder {
	switch {
	case opts.Level == 0:
		return storer{}
	case opts.Engine == Portable && libraryOffers(opts):
		return newPortable(opts)
	}
	return newNative(opts)
}
