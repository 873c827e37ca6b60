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
