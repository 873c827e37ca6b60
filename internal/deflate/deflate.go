// Package deflate compresses pieces of a deflate stream (RFC 1951).
package deflate

import "github.com/headstart/headstart/internal/rfc1951"

// An Engine is a choice among implementations.
type Engine int

const (
	// Auto takes the best engine for the level on this kind of CPU.
	Auto Engine = iota
	// Portable is klauspost/compress, whatever the CPU.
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
	// Encode appends to dst the blocks for data[history:], whose matches may reach
	// into data[:history], at most a window long. The blocks end on a byte boundary:
	// with a final block if last is set, or else with an empty stored one.
	// It allocates nothing if dst has room for Bound(len(data)-history).
	Encode(dst, data []byte, history int, last bool) []byte
}

// Bound returns the room that Encode needs for n bytes.
func Bound(n int) int { return n + n/256 + 1024 }

// NewEncoder returns the Encoder that opts select.
func NewEncoder(opts Options) Encoder {
	if opts.Level == 0 {
		return storer{}
	}
	return newPortable(opts)
}

type storer struct{}

func (storer) Encode(dst, data []byte, history int, last bool) []byte {
	for data = data[history:]; ; {
		n := min(len(data), rfc1951.MaxStored)
		var header byte
		if last && n == len(data) {
			header = 1
		}
		dst = append(dst, header, byte(n), byte(n>>8), ^byte(n), ^byte(n>>8))
		dst, data = append(dst, data[:n]...), data[n:]
		if header == 1 || n == 0 {
			return dst
		}
	}
}
