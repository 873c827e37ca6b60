package inflate

import (
	"bytes"
	stdflate "compress/flate"
	"fmt"
	"io"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
)

// BenchmarkSmallStream shows the fixed cost of a block, which is mostly that of its tables.
func BenchmarkSmallStream(b *testing.B) {
	for _, kind := range []corpus.Kind{corpus.Source, corpus.Binary, corpus.Log} {
		for _, size := range []int{200, 1 << 10, 4 << 10, 16 << 10} {
			packed, out := pack(b, corpus.Bytes(kind, 1, size), 6), make([]byte, size+quickOutMargin)
			b.Run(fmt.Sprint(kind, "/", size, "/ours"), func(b *testing.B) {
				for d := new(Decoder); b.Loop(); d.Reset() {
					if _, _, stop, err := d.Decode(out, 0, packed); stop != End {
						b.Fatal(stop, err)
					}
				}
			})
			b.Run(fmt.Sprint(kind, "/", size, "/std"), func(b *testing.B) {
				in := bytes.NewReader(packed)
				for r := stdflate.NewReader(in); b.Loop(); in.Reset(packed) {
					_ = r.(stdflate.Resetter).Reset(in, nil)
					if _, err := io.ReadFull(r, out[:size]); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
