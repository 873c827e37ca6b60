package crc

import (
	"hash/crc32"
	"math/rand/v2"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestUpdateAndJoinAgreeWithTheLibrary(t *testing.T) {
	data, rng := corpus.Bytes(corpus.Random, 1, 10_000), rand.New(rand.NewPCG(1, 1))
	fence := testenv.NewFence(t, len(data))
	for n := range len(data) {
		p, before := fence.Place(data[:n], n%3 != 0), rng.Uint32()
		want := crc32.Update(before, crc32.IEEETable, p)
		if got, joined := Update(before, p), Join(before, Update(0, p), n); got != want || joined != want {
			t.Fatalf("%d bytes: Update gives %08x and Join %08x, want %08x", n, got, joined, want)
		}
	}
}

func BenchmarkUpdate(b *testing.B) {
	p := make([]byte, 256<<10)
	library := func(crc uint32, p []byte) uint32 { return crc32.Update(crc, crc32.IEEETable, p) }
	for name, update := range map[string]func(uint32, []byte) uint32{"ours": Update, "library": library} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(p)))
			for b.Loop() {
				update(0, p)
			}
		})
	}
}
