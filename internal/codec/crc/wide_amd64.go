//go:build !purego

package crc

import (
	"hash/crc32"
	"sync"

	"golang.org/x/sys/cpu"
)

const (
	stride    = 256     // eight vectors, enough to hide the multiplier's latency
	leastWide = 4 << 10 // pays for the stride that is left to hash/crc32
)

// factors returns what moves the low and the high half of 16 bytes on by one stride, or
// nil if the CPU cannot use them or hash/crc32 does as well. It waits for first use,
// because a virtual machine takes long to answer CPUID.
var factors = sync.OnceValue(func() *[2]uint64 {
	if !cpu.X86.HasAVX2 || cpu.X86.HasAVX512VPCLMULQDQ || !hasVPCLMULQDQ() {
		return nil
	}
	const one = 1 << 31
	return &[2]uint64{uint64(shift(one, 8*stride+32)) << 1, uint64(shift(one, 8*stride-32)) << 1}
})

// updateWide takes whole strides, and returns the rest.
func updateWide(crc uint32, p []byte) (uint32, []byte) {
	if len(p) < leastWide || factors() == nil {
		return crc, p
	}
	n := len(p) - len(p)%stride
	folded := strides.Get().(*[stride]byte)
	defer strides.Put(folded)
	fold(folded, p[:n], ^crc, factors())
	return crc32.Update(^uint32(0), crc32.IEEETable, folded[:]), p[n:]
}

// strides spares an allocation, for what is passed to hash/crc32 escapes.
var strides = sync.Pool{New: func() any { return new([stride]byte) }}

// x/sys/cpu reports this feature only together with AVX-512.
func hasVPCLMULQDQ() bool

// fold reduces p, of at least two strides, to one stride with the same remainder.
//
//go:noescape
func fold(folded *[stride]byte, p []byte, remainder uint32, factors *[2]uint64)
