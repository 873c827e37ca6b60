package inflate

import (
	"bytes"
	stdflate "compress/flate"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func TestAnotherDecoderResumesAnywhereWithTheUsedHistoryAlone(t *testing.T) {
	seen := map[Block]bool{}
	for _, kind := range corpus.Kinds {
		plain := corpus.Bytes(kind, 1, 100_000)
		fixed := new(builder).fixed(1).literals(string(plain[:300])).match(200, 250).end()
		for _, packed := range [][]byte{pack(t, plain, stdflate.NoCompression), pack(t, plain, 6), fixed.bytes} {
			want := make([]byte, len(plain))
			size, _, _, _ := new(Decoder).Decode(want, 0, packed)
			for cut := 0; cut < len(packed)-8; cut += 1 + len(packed)/7 {
				var first, second Decoder
				out := make([]byte, size)
				pos, used, _, _ := first.Decode(out, 0, packed[:cut])
				seen[first.State().Block] = true
				if err := second.Resume(first.State()); err != nil {
					t.Fatal(err)
				}
				from := max(pos-rfc1951.WindowSize, 0)
				clear(out)
				if !first.KeepUsedHistory(out[from:pos], want[from:pos], packed[used:]) {
					t.Fatalf("%v, cut at %d: incomplete", kind, cut)
				}
				end, _, stop, err := second.Decode(out, pos, packed[used:])
				if stop != End || !bytes.Equal(out[pos:end], want[pos:size]) {
					t.Fatalf("%v, cut at %d: wrong bytes, stop %d, %v", kind, cut, stop, err)
				}
			}
		}
	}
	if len(seen) != 4 {
		t.Errorf("met only the blocks %v", seen)
	}
}

func TestOnlyUsedHistoryIsKept(t *testing.T) {
	const history = "abcdefghijklmnop"
	stream := new(builder).fixed(0).match(3, 14).end().stored(0, []byte("xy")).fixed(1).match(9, 7).literals("z").end().bytes
	kept := []byte(strings.Repeat(".", len(history)))
	if !new(Decoder).KeepUsedHistory(kept, []byte(history), stream) || string(kept) != "..cde.........op" {
		t.Errorf("kept %q", kept)
	}
	for cut := range stream {
		if new(Decoder).KeepUsedHistory(kept, []byte(history), stream[:cut]) {
			t.Errorf("complete after %d of %d bytes", cut, len(stream))
		}
	}
	if new(Decoder).KeepUsedHistory(kept[3:], []byte(history[3:]), stream) {
		t.Error("complete with too short a history")
	}
}

func TestImpossibleStatesAreRefused(t *testing.T) {
	for _, s := range []State{
		{Block: DynamicBlock + 1},
		{SpentBits: 8},
		{Block: StoredBlock, SpentBits: 1},
		{Block: StoredBlock, StoredLeft: -1},
		{Block: DynamicBlock, LitLen: []uint8{1, 1, 1}},
		{Block: DynamicBlock, LitLen: []uint8{1, 17}},
		{Block: DynamicBlock, LitLen: make([]uint8, 287)},
		{Block: DynamicBlock, Distance: make([]uint8, 31)},
	} {
		if new(Decoder).Resume(s) == nil {
			t.Errorf("%+v is accepted", s)
		}
	}
}
