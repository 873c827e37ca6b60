package parallel

import (
	"math/bits"

	"github.com/headstart/headstart/internal/sys"
)

// A buffer is pooled memory. Its capacity is a power of two and an eighth, since most
// users want a round size and a little more: a window, or room for data that grows.
// A nil buffer is empty.
type buffer struct {
	bytes []byte
}

const smallestBuffer = 4<<10 + 4<<10/8

var spareBuffers [bits.UintSize]sys.Spares[*buffer]

// bufferClass returns how often smallestBuffer must double to hold size bytes.
func bufferClass(size int) int { return bits.Len(uint(max(size-1, 0) / smallestBuffer)) }

// bufferSize returns the capacity that a request for size bytes gets.
func bufferSize(size int) int { return max(smallestBuffer<<bufferClass(size), size) }

// newBuffer returns an empty buffer with room for size bytes.
func newBuffer(size int) *buffer {
	if b, ok := spareBuffers[bufferClass(size)].Get(); ok && cap(b.bytes) >= size {
		b.bytes = b.bytes[:0]
		return b
	}
	return &buffer{make([]byte, 0, bufferSize(size))}
}

func (b *buffer) data() []byte {
	if b == nil {
		return nil
	}
	return b.bytes
}

// withRoom returns a buffer of the same bytes that holds size in all. It replaces b.
func (b *buffer) withRoom(size int) *buffer {
	if b != nil && cap(b.bytes) >= size {
		return b
	}
	grown := newBuffer(size)
	grown.bytes = append(grown.bytes, b.data()...)
	free(&b)
	return grown
}

// free returns a buffer to its pool, and clears the pointer to it.
func free(b **buffer) {
	if *b != nil {
		spareBuffers[bufferClass(cap((*b).bytes))].Put(*b)
		*b = nil
	}
}
