package inflate

import (
	"bytes"
	stdflate "compress/flate"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/klauspost/compress/flate"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

const rigSize = 1 << 20

// A rig decodes between guard pages.
type rig struct {
	in, out    testenv.Fence
	usedBefore int // decides when tables are paired
}

func newRig(tb testing.TB) rig {
	return rig{in: testenv.NewFence(tb, rigSize), out: testenv.NewFence(tb, rigSize)}
}

type result struct {
	plain string
	used  int
	stop  Stop
	err   error
}

func (r result) String() string {
	return fmt.Sprintf("%d bytes from %d, stop %d, %v", len(r.plain), r.used, r.stop, r.err)
}

// decode offers the input and the room for output so many bytes at a time.
func (r rig) decode(packed []byte, room, step int, atBack bool) (res result) {
	out, d := r.out.Front(room), &Decoder{used: r.usedBefore}
	if atBack {
		out = r.out.Back(room)
	}
	end, offered, allowed := 0, min(step, len(packed)), min(step, room)
	for {
		var used int
		end, used, res.stop, res.err = d.Decode(out[:allowed], end, r.in.Place(packed[res.used:offered], atBack))
		res.used += used
		switch {
		case res.stop == NeedInput && offered < len(packed):
			offered = min(offered+step, len(packed))
		case res.stop == NeedOutput && allowed < room:
			allowed = min(allowed+step, room)
		case res.stop != Marker:
			res.plain = string(out[:end])
			return res
		}
	}
}

// check holds the decoder to both libraries, and to itself however the buffers are cut.
func (r rig) check(t *testing.T, packed []byte, step int) result {
	t.Helper()
	got := r.decode(packed, rigSize, rigSize, false)
	if got.stop == NeedOutput {
		return got
	}
	r.usedBefore = pairingInput
	if again := r.decode(packed, len(got.plain), rigSize, true); again != got {
		t.Fatalf("with no room to spare: %v; else %v", again, got)
	}
	r.usedBefore = max(pairingInput-len(packed)/2, 0)
	if again := r.decode(packed, rigSize, step, true); again != got {
		t.Fatalf("in steps of %d: %v; at once %v", step, again, got)
	}
	libraries := map[string]func(io.Reader) io.ReadCloser{"compress/flate": stdflate.NewReader, "klauspost": flate.NewReader}
	for name, open := range libraries {
		// The libraries may look a little beyond the end, and are given something to see.
		in := bytes.NewReader(packed)
		if got.stop == End {
			in.Reset(append(packed[:got.used:got.used], 0, 0, 0, 0))
		}
		want, err := io.ReadAll(io.LimitReader(open(in), 2*rigSize))
		if (err == nil && len(want) < 2*rigSize) != (got.stop == End) || got.stop == End && string(want) != got.plain {
			t.Fatalf("%v; %s gets %d bytes, %v", got, name, len(want), err)
		}
		if n := min(len(want), len(got.plain)); string(want[:n]) != got.plain[:n] {
			t.Fatalf("%v; %s gets other bytes before the fault", got, name)
		}
	}
	return got
}

func TestEdgeCasesBuiltBitByBit(t *testing.T) {
	window := corpus.Bytes(corpus.Random, 1, rfc1951.WindowSize)
	lead := strings.Repeat("lead-in ", 100) // long enough for the quick loop to be running
	tail := func(b *builder) *builder { return b.literals(lead).end() }
	small := sparse(258, map[int]uint8{'a': 1, 256: 2, 257: 2})
	many := strings.Repeat("a", 600)
	// One codeword of each length, and two of the longest.
	deep, deepDistance := make([]uint8, 286), make([]uint8, 30)
	for i, symbol := range []int{256, 257, 258, 259, 260, 261, 262, 263, 264, 265, 266, 267, 285, 'a', 284, 'b'} {
		deep[symbol], deepDistance[14+i] = uint8(min(i+1, 15)), uint8(min(i+1, 15))
	}
	tiny := new(builder)
	for range 3000 {
		tiny.dynamic(0, small, []uint8{0}).literals("a").end().fixed(0).end().stored(0, nil)
	}
	b := func() *builder { return new(builder) }

	for name, c := range map[string]struct {
		stream *builder
		want   string
		err    error
	}{
		"empty fixed block":  {b().fixed(1).end(), "", nil},
		"empty stored block": {b().stored(1, nil), "", nil},
		"longest stored":     {b().stored(1, make([]byte, 65535)), string(make([]byte, 65535)), nil},
		"tiny blocks":        {tiny.stored(1, nil), strings.Repeat("a", 3000), nil},
		"longest match at the greatest distance": {
			tail(b().stored(0, window).fixed(1).match(258, 32768)), string(window) + string(window[:258]) + lead, nil},
		"258 as the last symbol but one": {
			tail(b().fixed(1).literals("a").symbol(284).put(31, 5).put(0, 5)), many[:259] + lead, nil},
		"48 bits in one match, again and again": {
			b().stored(0, window).dynamic(1, deep, deepDistance).match(257, 32768).match(257, 32768).match(257, 32768).
				literals(many + "b").end(),
			string(window) + string(window[:771]) + many + "b", nil},
		"one distance code": {
			b().dynamic(1, small, []uint8{1}).literals(many).match(3, 1).literals(many).end(), many + "aaa" + many, nil},
		"no distance code": {b().dynamic(1, small, []uint8{0}).literals(many).end(), many, nil},
		"only an end":      {b().dynamic(1, sparse(257, map[int]uint8{256: 1}), []uint8{0}).end(), "", nil},
		"the missing second code": {
			b().dynamic(1, small, []uint8{1}).literals(many).symbol(257).put(1, 1).literals(many), many, errDistance},
		"a match without codes": {
			b().dynamic(1, small, []uint8{0}).literals(many).symbol(257).literals(many), many, errDistance},
		"the missing second end":  {b().dynamic(1, sparse(257, map[int]uint8{256: 1}), []uint8{0}).put(1, 1), "", errLitLen},
		"match before any output": {tail(b().fixed(1).match(3, 1)), "", errTooFar},
		"short match one too far": {tail(b().fixed(1).literals(lead).match(3, len(lead)+1)), lead, errTooFar},
		"long match one too far":  {tail(b().fixed(1).literals(lead).match(200, len(lead)+1)), lead, errTooFar},
		"match to the very start": {tail(b().fixed(1).literals(lead).match(4, len(lead))), lead + "lead" + lead, nil},
		"symbol 286":              {tail(b().fixed(1).literals(lead).symbol(286)), lead, errLitLen},
		"distance symbol 30":      {tail(b().fixed(1).literals(lead).symbol(257).put(0b01111, 5)), lead, errDistance},
		"block type 3":            {b().put(7, 3), "", errBlockType},
		"stored length mismatch":  {b().put(1, 8).put(5, 16).put(5, 16), "", errStoredLength},
		"287 length symbols":      {b().precode(1, 287, 1, flatPrecode), "", errSymbolCount},
		"31 distance symbols":     {b().precode(1, 257, 31, flatPrecode), "", errSymbolCount},
		"incomplete precode":      {b().precode(1, 257, 1, sparse(19, map[int]uint8{0: 2, 1: 2})), "", errCode},
		"repeat of nothing":       {b().precode(1, 257, 1, flatPrecode).word(flatPrecode, 16).put(0, 2), "", errRepeat},
		"repeat beyond the end": {
			b().precode(1, 257, 1, flatPrecode).word(flatPrecode, 18).put(127, 7).word(flatPrecode, 18).put(127, 7), "", errRepeat},
		"incomplete code":          {b().dynamic(1, sparse(257, map[int]uint8{0: 2, 256: 1}), []uint8{0}), "", errCode},
		"over-subscribed code":     {b().dynamic(1, sparse(257, map[int]uint8{0: 1, 1: 1, 256: 1}), []uint8{0}), "", errCode},
		"incomplete distances":     {b().dynamic(1, small, []uint8{2}), "", errCode},
		"over-subscribed distance": {b().dynamic(1, small, []uint8{1, 1, 1}), "", errCode},
		"no end of block":          {b().dynamic(1, sparse(257, map[int]uint8{0: 1, 1: 1}), []uint8{0}), "", errNoEnd},
	} {
		t.Run(name, func(t *testing.T) {
			eachLoop(func() {
				got := newRig(t).check(t, c.stream.bytes, 1+len(c.stream.bytes)/2000)
				if got.plain != c.want || !errors.Is(got.err, c.err) || c.err == nil && got.used != len(c.stream.bytes) {
					t.Errorf("%v; want %d bytes, %v", got, len(c.want), c.err)
				}
			})
		})
	}
}

func TestEveryLengthAtEveryShortDistance(t *testing.T) {
	r := newRig(t)
	for distance := 1; distance <= 70; distance++ {
		b := new(builder).fixed(1)
		for length := rfc1951.MinMatch; length <= rfc1951.MaxMatch; length++ {
			b.literals(string(corpus.Bytes(corpus.Random, uint64(length), distance))).match(length, distance)
		}
		b.end()
		eachLoop(func() {
			if got := r.check(t, b.bytes, 1000); got.stop != End {
				t.Fatalf("distance %d: %v", distance, got)
			}
		})
	}
}

func pack(tb testing.TB, plain []byte, level int) []byte {
	var packed bytes.Buffer
	w, err := stdflate.NewWriter(&packed, level)
	if err == nil {
		_, err = w.Write(plain)
	}
	if err := errors.Join(err, w.Close()); err != nil {
		tb.Fatal(err)
	}
	return packed.Bytes()
}

func TestRealStreamsWholeCutAndDamaged(t *testing.T) {
	r, rng := newRig(t), rand.New(rand.NewPCG(1, 1))
	for _, kind := range corpus.Kinds {
		for _, level := range []int{stdflate.HuffmanOnly, 1, 9} {
			plain := corpus.Bytes(kind, 1, 100_000)
			whole, short := pack(t, plain, level), pack(t, plain[:6000], level)
			eachLoop(func() {
				if got := r.check(t, whole, 1+rng.IntN(3000)); got.plain != string(plain) {
					t.Fatalf("%v at level %d: %v", kind, level, got)
				}
				for range 30 {
					if got := r.check(t, short[:rng.IntN(len(short))], 97); got.stop != NeedInput {
						t.Fatalf("%v, cut: %v", kind, got)
					}
					damaged := bytes.Clone(short)
					damaged[rng.IntN(1+rng.IntN(len(damaged)))] ^= 1 << rng.IntN(8)
					r.check(t, damaged, 1+rng.IntN(600))
				}
			})
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, kind := range corpus.Kinds {
		for _, size := range []int{100, 3000} {
			f.Add(pack(f, corpus.Bytes(kind, 1, size), 6), uint16(size))
		}
	}
	r := newRig(f)
	f.Fuzz(func(t *testing.T, packed []byte, step uint16) {
		eachLoop(func() { r.check(t, packed[:min(len(packed), rigSize)], 1+int(step)) })
	})
}

// BenchmarkDecode sets the Go loop beside the library that it has to beat; run it with -tags purego.
func BenchmarkDecode(b *testing.B) {
	for _, kind := range corpus.Kinds {
		plain := corpus.Bytes(kind, 1, 4<<20)
		packed, out := pack(b, plain, 6), make([]byte, len(plain))
		b.Run(fmt.Sprint(kind, "/ours"), func(b *testing.B) {
			b.SetBytes(int64(len(plain)))
			for d := new(Decoder); b.Loop(); d.Reset() {
				if _, _, stop, err := d.Decode(out, 0, packed); stop != End {
					b.Fatal(stop, err)
				}
			}
		})
		b.Run(fmt.Sprint(kind, "/klauspost"), func(b *testing.B) {
			b.SetBytes(int64(len(plain)))
			for b.Loop() {
				if _, err := io.ReadFull(flate.NewReader(bytes.NewReader(packed)), out); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
