//go:build !purego

package crc

import (
	"hash/crc32"
	"sync"

	"golang.org/x/sys/cpu"

	"github.com/headstart/headstart/internal/codec/isa"
)

// Folding shortens a message without changing its CRC.
//
// The CRC depends only on the message modulo the polynomial P. Take 16 bytes that lie
// D bits before some other 16 bytes. Counted from the end of the later ones, they are
//
//	(first·x^64 + second)·x^D
//
// where first and second are their halves. Each power of x may be replaced by its
// remainder modulo P, which has 32 bits. The two products then have under 96 bits, so
// they can be added (XOR) to the later 16 bytes, and the earlier ones dropped.
//
// Two corrections come from the bit order, in which the lowest bit is the highest term:
//
//   - A remainder in the low 32 bits of a 64-bit word stands for itself times x^32.
//     So the exponents are 32 less: D+64-32 for first, and D-32 for second.
//   - The carry-less product of two such words has 127 bits, and fills the low end of
//     128. That reads as one factor x too many. Shifting the remainder left by one bit
//     divides by x, and makes up for it.
const (
	// stride is D in bytes: eight vectors. Their products do not wait for each other,
	// which hides the multiplier's latency. Twice as many would not fit in the registers.
	stride = 256
	// leastWide is the shortest input worth folding: hash/crc32 must still do one
	// stride, and the buffer for it comes from a pool.
	leastWide = 4 << 10
)

// foldFactors returns the multipliers that move the first and the second half of 16 bytes
// forward by distance bits.
func foldFactors(distance uint64) [2]uint64 {
	const one = 1 << 31 // x^0
	return [2]uint64{uint64(shift(one, distance+32)) << 1, uint64(shift(one, distance-32)) << 1}
}

// strideFactors is nil if the CPU cannot fold, or if it has AVX-512, with which hash/crc32
// does as well. It waits for first use, because the answer takes a CPUID.
var strideFactors = sync.OnceValue(func() *[2]uint64 {
	if cpu.X86.HasAVX512VPCLMULQDQ || !isa.Has(isa.CRC) {
		return nil
	}
	return new(foldFactors(8 * stride))
})

// updateWide takes whole strides, and returns the rest.
func updateWide(crc uint32, p []byte) (uint32, []byte) {
	if len(p) < leastWide || strideFactors() == nil {
		return crc, p
	}
	n := len(p) - len(p)%stride
	return updateStrides(crc, p[:n], strideFactors()), p[n:]
}

// updateStrides folds p into one stride, and leaves the division to hash/crc32. A CRC is
// the inverted remainder. fold has added the old remainder in, so the division starts from 0.
func updateStrides(crc uint32, p []byte, factors *[2]uint64) uint32 {
	folded := strides.Get().(*[stride]byte)
	defer strides.Put(folded)
	fold(folded, p, ^crc, factors)
	return crc32.Update(^uint32(0), crc32.IEEETable, folded[:])
}

// strides spares an allocation, for what is passed to hash/crc32 escapes.
var strides = sync.Pool{New: func() any { return new([stride]byte) }}

// fold reduces p, of two or more whole strides, to one stride with the same remainder.
// remainder is that of the bytes before p.
//
//go:noescape
func fold(folded *[stride]byte, p []byte, remainder uint32, factors *[2]uint64)
