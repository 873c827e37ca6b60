package prefetch

import (
	"math/bits"
	"sync"
)

// A block is one read ahead of the consumer. Its worker owns buf[filled:] until
// done is set; the other fields are guarded by the group's mutex.
type block struct {
	off       int64
	buf       []byte
	filled    int
	done      bool
	err       error // met at off+filled
	doubtful  bool  // err is not the source's own
	abandoned bool  // by the consumer, so the worker frees it
}

// blockPools holds blocks by the power of two of their capacity, up to maxRead.
var blockPools [maxReadBits + 1]sync.Pool

// newBlock returns an empty block for n bytes from off, with 0 < n <= maxRead.
func newBlock(off, n int64) *block {
	class := bits.Len64(uint64(n - 1))
	b, ok := blockPools[class].Get().(*block)
	if !ok {
		b = &block{buf: make([]byte, 1<<class)}
	}
	*b = block{off: off, buf: b.buf[:n]}
	return b
}

func (b *block) free() {
	if b.buf != nil { // a block may hold only an error
		blockPools[bits.Len(uint(cap(b.buf)-1))].Put(b)
	}
}
