//go:build !purego

package inflate

import "github.com/headstart/headstart/internal/codec/isa"

var useAssembly = isa.Has(isa.Inflate)

func decodeQuickly(t *tables, out []byte, pos int, in []byte, bit int) (newPos, newBit int) {
	if useAssembly {
		return decodeQuicklyAVX2(t, out, pos, in, bit)
	}
	return decodeQuicklyGo(t, out, pos, in, bit)
}

//go:noescape
func decodeQuicklyAVX2(t *tables, out []byte, pos int, in []byte, bit int) (newPos, newBit int)

// For a match that overlaps itself at distance d < 16, repeatShuffles[d] spreads
// its first d bytes over a vector, and repeatStrides[d] is the length of the
// whole periods in that vector.
var (
	repeatShuffles [16][quickLength]byte
	repeatStrides  [16]byte
)

func init() {
	for d := byte(1); d < 16; d++ {
		repeatStrides[d] = quickLength - quickLength%d
		for i := range byte(quickLength) {
			repeatShuffles[d][i] = i % d
		}
	}
}
