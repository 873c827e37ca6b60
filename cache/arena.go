package cache

import (
	"errors"
	"math/bits"

	"github.com/headstart/headstart/internal/caching/eviction"
)

// chunkSize is roughly how much memory is mapped at a time. Only pages that are written count.
const chunkSize = 4 << 20

// arena holds the bytes of the blocks. They lie outside the Go heap, or else
// the collector would let as much garbage pile up as the cache is large.
type arena struct {
	chunks    [][]byte
	shift     int // a chunk has 1<<shift blocks
	blockSize int
}

func newArena(blockSize, capacity int) arena {
	perChunk := min(chunkSize/blockSize, capacity)
	shift := bits.Len(uint(perChunk / 2)) // rounds down to a power of two, and up to one block
	return arena{shift: shift, blockSize: blockSize}
}

// reserve makes room for so many slots, and reports whether the system had the memory.
func (a *arena) reserve(slots int) bool {
	for len(a.chunks)<<a.shift < slots {
		chunk, err := allocate(a.blockSize << a.shift)
		if err != nil {
			return false
		}
		a.chunks = append(a.chunks, chunk)
	}
	return true
}

func (a *arena) block(s eviction.Slot) []byte {
	inChunk := int(s) & (1<<a.shift - 1)
	start := inChunk * a.blockSize
	return a.chunks[s>>a.shift][start : start+a.blockSize]
}

func (a *arena) release() (err error) {
	for _, chunk := range a.chunks {
		err = errors.Join(err, free(chunk))
	}
	a.chunks = nil
	return err
}
