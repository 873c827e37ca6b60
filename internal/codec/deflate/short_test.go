package deflate

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/klauspost/compress/flate"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

// Short pieces take tables of their own size and are padded. What a longer piece left in
// either must not show, and neither must a match or a stride that runs into the padding.
func TestShortPiecesGiveTheSameBytesOnAnyEncoderAndCPU(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	r := newRig(t)
	for _, level := range []int{1, 2, 6, 9} {
		opts := Options{Level: level}
		used := NewEncoder(opts)
		for i := range sized(300, 30) {
			size := 1 + rng.IntN(1<<rng.IntN(16))
			if i < 3 {
				size = maxPadded - 1 + i
			}
			data := patchwork(rng, size)
			switch tail := data[rng.IntN(size):]; i % 3 {
			case 0:
				clear(tail)
			case 1:
				copy(tail, samples[corpus.Random])
			}
			history, last := rng.IntN(2)*rng.IntN(size), size%2 == 0
			fenced, want := r.roundTrip(t, opts, data, history, i%2 == 0), used.Encode(nil, data, history, last)
			same := bytes.HasPrefix(fenced, want) && bytes.Equal(NewEncoder(opts).Encode(nil, data, history, last), want)
			withoutAssembly(func() { same = same && bytes.Equal(used.Encode(nil, data, history, last), want) })
			if !same {
				t.Fatalf("level %d, %d bytes after %d: the output differs", level, size-history, history)
			}
		}
	}
}

func TestOnlyShortFlushedPiecesAtFastLevelsLoseHistory(t *testing.T) {
	window := samples[corpus.Random][:rfc1951.WindowSize]
	for _, c := range []struct {
		level, size, distance int
		last, found           bool
	}{
		{1, 200, 8000, false, true}, {6, 200, 8000, false, true}, {6, 200, 30_000, false, false},
		{6, 1024, 30_000, false, true}, {6, 200, 30_000, true, true}, {7, 200, 30_000, false, true},
	} {
		data := append(bytes.Clone(window), window[len(window)-c.distance:][:c.size]...)
		if size := len(NewEncoder(Options{Level: c.level}).Encode(nil, data, len(window), c.last)); size < c.size/2 != c.found {
			t.Errorf("%+v: %d bytes", c, size)
		}
	}
}

var shortSizes = []int{200, 1 << 10, 4 << 10, 16 << 10, 64 << 10}

func TestNoAllocationForShortPieces(t *testing.T) {
	dst := make([]byte, 0, Bound(64<<10))
	for _, level := range []int{1, 6, 9} {
		encoder := NewEncoder(Options{Level: level})
		// AllocsPerRun calls this once before it counts.
		if n := testing.AllocsPerRun(1, func() {
			for _, size := range shortSizes {
				encoder.Encode(dst, samples[corpus.Log][:size], 0, true)
			}
		}); n > 0 {
			t.Errorf("level %d allocates %v times", level, n)
		}
	}
}

// BenchmarkShort compresses other bytes each time, so that the CPU cannot learn the branches.
func BenchmarkShort(b *testing.B) {
	for _, kind := range corpus.Kinds {
		for _, level := range [][2]int{{1, 1}, {6, flate.DefaultCompression}} {
			library, _ := flate.NewWriter(nil, level[1])
			for _, size := range shortSizes {
				for i, encoder := range []Encoder{NewEncoder(Options{Level: level[0]}), &portable{writer: library}} {
					b.Run(fmt.Sprintf("%v/%d/%d/%s", kind, level[0], size, []string{"ours", "klauspost"}[i]), func(b *testing.B) {
						dst, at, packed := make([]byte, 0, Bound(size)), 0, 0
						b.SetBytes(int64(size))
						for b.Loop() {
							packed += len(encoder.Encode(dst, samples[kind][at:][:size], 0, true))
							at = (at + 4099) % (len(samples[kind]) - size)
						}
						b.ReportMetric(100*float64(packed)/float64(b.N*size), "%size")
					})
				}
			}
		}
	}
}
