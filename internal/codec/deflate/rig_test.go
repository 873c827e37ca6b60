package deflate

import (
	"bytes"
	stdflate "compress/flate"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"
	"unsafe"

	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// A rig encodes between guard pages, and checks the result with two decoders.
type rig struct {
	in, out, tokens, padded testenv.Fence
	encoders                map[Options]Encoder
}

const rigSize = 1 << 20

func newRig(tb testing.TB) *rig {
	return &rig{
		in: testenv.NewFence(tb, rigSize), out: testenv.NewFence(tb, Bound(rigSize)), tokens: testenv.NewFence(tb, rigSize),
		padded: testenv.NewFence(tb, rigSize), encoders: map[Options]Encoder{},
	}
}

// fencedTokens returns an empty slice with room for n tokens, next to a guard page.
func fencedTokens(fence testenv.Fence, n int, atBack bool) []token {
	room := fence.Front(n * int(unsafe.Sizeof(token(0))))
	if atBack {
		room = fence.Back(len(room))
	}
	return unsafe.Slice((*token)(unsafe.Pointer(&room[0])), n)[:0]
}

func (r *rig) roundTrip(t *testing.T, opts Options, data []byte, history int, atBack bool) []byte {
	t.Helper()
	if r.encoders[opts] == nil {
		r.encoders[opts] = NewEncoder(opts)
	}
	if e, ok := r.encoders[opts].(*native); ok {
		e.tokens = fencedTokens(r.tokens, e.tokenRoom(len(data)-history), atBack)
		e.padder.buffer = r.padded.Place(bytes.Repeat([]byte{0xee}, len(data)+kernelMargin), atBack)
	}
	want, last := data[history:], len(data)%2 == 0
	packed := bytes.Clone(r.encoders[opts].Encode(r.out.Back(Bound(len(want)))[:0], r.in.Place(data, atBack), history, last))
	what := fmt.Sprintf("%+v, %d bytes after %d", opts, len(want), history)
	if !last {
		if !bytes.HasSuffix(packed, []byte{0, 0, 0xff, 0xff}) {
			t.Fatalf("%s: no empty stored block at the end", what)
		}
		packed = append(packed, 3, 0)
	}
	got, err := io.ReadAll(stdflate.NewReaderDict(bytes.NewReader(packed), data[:history]))
	if err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%s: compress/flate gets %d bytes, %v", what, len(got), err)
	}
	got = append(bytes.Clone(data[:history]), make([]byte, len(want))...)
	_, used, stop, err := new(inflate.Decoder).Decode(got, history, packed)
	if stop != inflate.End || used != len(packed) || !bytes.Equal(got, data) {
		t.Fatalf("%s: inflate stops with %v, %v", what, stop, err)
	}
	return packed
}

// patchwork joins stretches of every kind of data, and copies from all distances.
func patchwork(rng *rand.Rand, n int) []byte {
	data := make([]byte, 0, n)
	for len(data) < n {
		length := 1 + rng.IntN(1<<rng.IntN(17))
		switch kind := rng.IntN(8); {
		case kind < 3 && len(data) > 0:
			distance := min([]int{1 + rng.IntN(1<<rng.IntN(16)), rfc1951.WindowSize - 2 + rng.IntN(5)}[kind/2], len(data))
			for range min(length, 2000) {
				data = append(data, data[len(data)-distance])
			}
		case kind < 6:
			alphabet := 1 << rng.IntN(9)
			for range length {
				data = append(data, byte(rng.IntN(alphabet)))
			}
		default:
			sample := samples[rng.IntN(len(samples))]
			data = append(data, sample[rng.IntN(len(sample)-length):][:length]...)
		}
	}
	return data[:n]
}

var samples = func() (all [][]byte) {
	for _, kind := range corpus.Kinds {
		all = append(all, corpus.Bytes(kind, 7, 256<<10))
	}
	return all
}()
