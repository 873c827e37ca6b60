package deflate

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

var levels = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, Tightest}

// sized returns how much work a test does: less under -short, which is for the race
// detector and for emulators.
func sized[T any](full, short T) T {
	if testing.Short() {
		return short
	}
	return full
}

func allOptions() []Options {
	all := []Options{{}, {Level: 6, Strategy: HuffmanOnly}, {Level: 6, Strategy: RunLength}}
	for _, level := range levels {
		all = append(all, Options{Level: level})
	}
	return append(all, Options{Level: 1, Engine: Portable}, Options{Level: 6, Engine: Portable},
		Options{Level: Tightest, Engine: Portable, Strategy: HuffmanOnly})
}

func TestRoundTripAroundEveryBoundary(t *testing.T) {
	r, rng := newRig(t), rand.New(rand.NewPCG(1, 1))
	for _, opts := range allOptions() {
		for _, edge := range []int{2, hashLoad, rfc1951.MaxMatch, kernelMargin, segment, segment + kernelMargin, rfc1951.MaxStored} {
			sizes := []int{edge - 2, edge - 1, edge, edge + 1, edge + 2}
			if testing.Short() && edge >= segment {
				sizes = sizes[rng.IntN(len(sizes)):][:1]
			}
			for _, size := range sizes {
				history := []int{0, 0, 1, 5000, rfc1951.WindowSize}[rng.IntN(5)]
				r.roundTrip(t, opts, patchwork(rng, history+size), history, size%3 != 0)
			}
		}
		if !testing.Short() {
			r.roundTrip(t, opts, patchwork(rng, tightestSpan+1), 0, true)
		}
	}
}

func TestLongMatchesAtBothEdgesOfTheBuffer(t *testing.T) {
	r := newRig(t)
	for _, opts := range allOptions() {
		for size := kernelMargin; size < kernelMargin+2*rfc1951.MaxMatch; size += sized(7, 49) {
			r.roundTrip(t, opts, make([]byte, size), 0, size%2 == 0)
		}
	}
}

func TestEncodersKeepNothingBetweenPieces(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, opts := range allOptions() {
		used := NewEncoder(opts)
		for range sized(3, 2) {
			data := patchwork(rng, sized(40_000, 33_000)+rng.IntN(sized(60_000, 5000)))
			history := rng.IntN(2) * rfc1951.WindowSize
			if !bytes.Equal(used.Encode(nil, data, history, false), NewEncoder(opts).Encode(nil, data, history, false)) {
				t.Errorf("%+v: the output depends on earlier pieces", opts)
			}
		}
	}
}

// A kernel stores tokens before it knows whether to keep them. Each call here gets just the room that it is promised.
func TestParsersStayWithinTheirTokenRoom(t *testing.T) {
	fence, rng := testenv.NewFence(t, rigSize), rand.New(rand.NewPCG(6, 6))
	// The most tokens for a byte: a lone literal, then a match of the least length.
	dense := corpus.Bytes(corpus.Random, 6, 3*segment)
	for i := range dense {
		if i%4 != 0 && i > 1000 {
			dense[i] = dense[i-1000]
		}
	}
	for _, opts := range allOptions() {
		e, ok := NewEncoder(opts).(*native)
		if !ok {
			continue
		}
		for _, data := range [][]byte{dense, corpus.Bytes(corpus.Random, 7, 2*segment+1), patchwork(rng, 2*segment), dense[:1], dense[:400]} {
			e.parser.start(e.padder.pad(data), 0)
			for pos := 0; pos < len(data); {
				room := fencedTokens(fence, segmentTokens(len(data)-pos), true)
				var tokens []token
				if tokens, pos = e.parser.parse(room, pos); &tokens[0] != &room[:1][0] {
					t.Fatalf("%+v: %d tokens outgrew the room for %d", opts, len(tokens), cap(room))
				}
			}
		}
	}
}

func TestEveryEngineDoesWhatIsAsked(t *testing.T) {
	noise := corpus.Bytes(corpus.Random, 1, 4000)
	repeats := bytes.Repeat(noise, 4)
	var runs []byte
	for _, b := range noise[:400] {
		runs = append(runs, bytes.Repeat([]byte{b}, 40)...)
	}
	for _, engine := range []Engine{Auto, Portable} {
		size := func(level int, strategy Strategy, data []byte) int {
			return len(NewEncoder(Options{level, engine, strategy}).Encode(nil, data, 0, true))
		}
		for _, level := range levels {
			for strategy, want := range map[Strategy][2]bool{Default: {true, true}, RunLength: {true, false}, HuffmanOnly: {false, false}} {
				got := [2]bool{size(level, strategy, runs) < len(runs)/2, size(level, strategy, repeats) < len(repeats)/2}
				if got != want {
					t.Errorf("engine %d, level %d, strategy %d: finds runs and repeats: %v, want %v", engine, level, strategy, got, want)
				}
			}
		}
		if text := samples[corpus.Source][:20_000]; size(Tightest, Default, text) >= size(9, Default, text) {
			t.Errorf("engine %d: the tightest level is no tighter than 9", engine)
		}
	}
}

func TestHigherLevelsAreNoLarger(t *testing.T) {
	for i, data := range samples {
		data = data[:sized(len(data), 24<<10)]
		previous := Bound(len(data))
		for _, level := range levels {
			size := len(NewEncoder(Options{Level: level}).Encode(nil, data, 0, true))
			if size > previous+previous/200 || size > len(data)+len(data)/2000 {
				t.Errorf("%v: level %d gives %d bytes, the level below %d", corpus.Kinds[i], level, size, previous)
			}
			previous = size
		}
	}
}

func TestRepeatsAmidNoiseAreFound(t *testing.T) {
	noise := corpus.Bytes(corpus.Random, 1, sized(200_000, 70_000))
	data := append(noise, noise[len(noise)-20_000:]...)
	for _, level := range levels {
		if size := len(NewEncoder(Options{Level: level}).Encode(nil, data, 0, true)); size > len(noise)+4000 {
			t.Errorf("level %d gives %d bytes for %d of noise", level, size, len(noise))
		}
	}
}

func TestNoAllocationPerPiece(t *testing.T) {
	data := patchwork(rand.New(rand.NewPCG(3, 3)), sized(200_000, 70_000))
	dst := make([]byte, 0, Bound(len(data)))
	for _, level := range levels[:9] {
		encoder := NewEncoder(Options{Level: level})
		if n := testing.AllocsPerRun(2, func() { encoder.Encode(dst, data, 0, false) }); n > 0 {
			t.Errorf("level %d allocates %v times", level, n)
		}
	}
}

func TestHuffmanCodesAreCompleteAndWithinTheirLimit(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	var builder codeBuilder
	var code huffmanCode
	for range 3000 {
		n, limit := maxSymbols, rfc1951.MaxCodeLength
		if rng.IntN(2) == 0 {
			n, limit = rfc1951.PrecodeSymbols, rfc1951.MaxPrecodeLength
		}
		counts := make([]uint32, max(n, setGroup))
		for range rng.IntN(1 << rng.IntN(10)) {
			counts[rng.IntN(n)] = 1 + rng.Uint32N(1<<rng.IntN(18)) // skewed enough to need the limit
		}
		cost, lengths := builder.build(&code, counts, limit), code.lengths[:n]
		space := 0
		for symbol, length := range lengths {
			if int(length) > limit || length == 0 && counts[symbol] > 0 {
				t.Fatalf("length %d for symbol %d of %v", length, symbol, counts)
			}
			cost -= int(length) * int(counts[symbol])
			if length > 0 {
				space += 1 << (limit - int(length))
			}
		}
		if space != 1<<limit || cost != 0 {
			t.Fatalf("lengths %v for %v are no complete code, or cost %d bits less than stated", lengths, counts, cost)
		}
	}
}

// The fuzzer's bytes come last, after a patchwork that carries them across boundaries.
func FuzzRoundTrip(f *testing.F) {
	options := allOptions()
	for i := range options {
		f.Add([]byte("abracadabra, abracadabra"), uint8(i), uint64(i), uint16(i*4001), uint16(i*1999))
	}
	r := newRig(f)
	f.Fuzz(func(t *testing.T, tail []byte, option uint8, seed uint64, size, history uint16) {
		data := patchwork(rand.New(rand.NewPCG(seed, 0)), int(size)<<(seed%2))
		data = append(data, tail[:min(len(tail), rigSize/2)]...)
		opts, cut := options[int(option)%len(options)], min(int(history), rfc1951.WindowSize, len(data))
		packed := r.roundTrip(t, opts, data, cut, seed%4 < 2)
		withoutAssembly(func() {
			if !bytes.Equal(r.roundTrip(t, opts, data, cut, true), packed) {
				t.Fatalf("%+v: assembly and Go differ", opts)
			}
		})
	})
}

func BenchmarkEncode(b *testing.B) {
	const size = 512 << 10
	inputs := map[string][]byte{
		"zeros":      make([]byte, size),
		"period":     bytes.Repeat([]byte("abcdefg"), size/7),
		"twoLetters": corpus.Bytes(corpus.Random, 1, size),
	}
	for i := range inputs["twoLetters"] {
		inputs["twoLetters"][i] &= 1
	}
	for _, kind := range corpus.Kinds {
		inputs[fmt.Sprint(kind)] = corpus.Bytes(kind, 1, size)
	}
	for name, data := range inputs {
		for _, level := range levels {
			for engine, engineName := range []string{Auto: "auto", Portable: "portable"} {
				b.Run(fmt.Sprintf("%s/%d/%s", name, level, engineName), func(b *testing.B) {
					encoder := NewEncoder(Options{Level: level, Engine: Engine(engine)})
					var packed []byte
					b.SetBytes(int64(len(data)))
					for b.Loop() {
						packed = encoder.Encode(packed[:0], data, 0, true)
					}
					b.ReportMetric(100*float64(len(packed))/float64(len(data)), "%size")
				})
			}
		}
	}
}
