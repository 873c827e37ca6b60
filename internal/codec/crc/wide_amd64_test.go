//go:build !purego

package crc

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"testing"

	"github.com/headstart/headstart/internal/codec/isa"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// foldGo is fold for any stride, with the carry-less products made bit by bit.
func foldGo(p []byte, remainder uint32, stride int, factors [2]uint64) []byte {
	p = bytes.Clone(p)
	add := func(at int, word uint64) {
		binary.LittleEndian.PutUint64(p[at:], binary.LittleEndian.Uint64(p[at:])^word)
	}
	add(0, uint64(remainder))
	for ; len(p) > stride; p = p[16:] {
		for half, factor := range factors {
			word := binary.LittleEndian.Uint64(p[8*half:])
			for ; factor != 0; factor &= factor - 1 {
				bit := bits.TrailingZeros64(factor)
				add(stride, word<<bit)
				add(stride+8, word>>(64-bit))
			}
		}
	}
	return p
}

// powerOfX returns x^n modulo P by long division. Unlike the package, it has the highest
// term in the highest bit, as on paper.
func powerOfX(n uint64) uint32 {
	const p = 1<<32 | 1<<26 | 1<<23 | 1<<22 | 1<<16 | 1<<12 | 1<<11 | 1<<10 | 1<<8 | 1<<7 | 1<<5 | 1<<4 | 1<<2 | 1<<1 | 1
	remainder := uint64(1)
	for range n {
		if remainder <<= 1; remainder>>32 != 0 {
			remainder ^= p
		}
	}
	return uint32(remainder)
}

func TestFactorsFollowFromThePolynomial(t *testing.T) {
	factor := func(exponent uint64) uint64 { return uint64(bits.Reverse32(powerOfX(exponent))) << 1 }
	for distance := uint64(128); distance <= 8*stride; distance += 128 {
		if got, want := foldFactors(distance), [2]uint64{factor(distance + 64 - 32), factor(distance - 32)}; got != want {
			t.Errorf("for %d bits the factors are %x, want %x", distance, got, want)
		}
	}
	// The assembly of hash/crc32 folds by these two distances, and has its factors written out.
	for distance, want := range map[uint64][2]uint64{128: {0x1751997d0, 0x0ccaa009e}, 512: {0x154442bd4, 0x1c6e41596}} {
		if got := foldFactors(distance); got != want {
			t.Errorf("for %d bits the factors are %x, but hash/crc32 has %x", distance, got, want)
		}
	}
}

func TestFoldingKeepsTheCRCAtAnyDistance(t *testing.T) {
	const before = 0x1234abcd
	p := corpus.Bytes(corpus.Random, 2, 4*stride)
	want := crc32.Update(before, crc32.IEEETable, p)
	for distance := 16; distance <= 2*stride; distance += 16 {
		folded := foldGo(p, ^uint32(before), distance, foldFactors(8*uint64(distance)))
		if got := crc32.Update(^uint32(0), crc32.IEEETable, folded); got != want {
			t.Errorf("folded by %d bytes, the CRC is %08x, want %08x", distance, got, want)
		}
	}
}

// Update leaves a CPU with AVX-512 to hash/crc32, so this calls the kernel itself.
func TestKernelAgreesWithGo(t *testing.T) {
	if !isa.Has(isa.CRC) {
		t.Skip("this CPU cannot run the kernel") // nor can qemu, so CI cannot insist
	}
	data, factors := corpus.Bytes(corpus.Random, 3, 20*stride), foldFactors(8*stride)
	fence := testenv.NewFence(t, len(data))
	for n := 2 * stride; n <= len(data); n += stride {
		p, before := fence.Place(data[:n], n%(2*stride) == 0), uint32(n)*0x9e3779b1
		var folded [stride]byte
		if fold(&folded, p, before, &factors); !bytes.Equal(folded[:], foldGo(p, before, stride, factors)) {
			t.Errorf("%d bytes: the assembly and Go fold differently", n)
		}
		if got, want := updateStrides(before, p, &factors), crc32.Update(before, crc32.IEEETable, p); got != want {
			t.Errorf("%d bytes: the CRC is %08x, want %08x", n, got, want)
		}
	}
}
