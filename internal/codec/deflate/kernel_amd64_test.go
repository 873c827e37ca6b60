//go:build !purego

package deflate

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func withoutAssembly(run func()) {
	defer func(was bool) { useAssembly = was }(useAssembly)
	useAssembly = false
	run()
}

func TestAssemblyAndGoGiveTheSameBytes(t *testing.T) {
	if !useAssembly {
		testenv.Missing(t, "this CPU cannot run the assembly")
	}
	rng := rand.New(rand.NewPCG(5, 5))
	inputs := append([][]byte{patchwork(rng, 300_000), patchwork(rng, 300_000)}, samples...)
	for _, level := range levels[:9] {
		encoder := NewEncoder(Options{Level: level})
		for i, data := range inputs {
			data = data[:sized(len(data), 40_000)]
			want := encoder.Encode(nil, data, i%2*rfc1951.WindowSize, true)
			withoutAssembly(func() {
				if !bytes.Equal(encoder.Encode(nil, data, i%2*rfc1951.WindowSize, true), want) {
					t.Errorf("level %d differs on input %d", level, i)
				}
			})
		}
	}
}
