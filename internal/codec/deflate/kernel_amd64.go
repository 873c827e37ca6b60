//go:build !purego

package deflate

import "github.com/headstart/headstart/internal/codec/isa"

var useAssembly = isa.Has(isa.Deflate)

// The assembly takes whole groups of tokens or positions, and Go the rest. A group is what
// one turn of a kernel is written for, so these cannot be changed alone.
const countGroup, packGroup, enterGroup = 4, 3, 8

func countSlots(counts *[slots]uint32, tokens []token) {
	if useAssembly {
		n := len(tokens) - len(tokens)%countGroup
		countSlotsBMI2(counts, tokens[:n])
		tokens = tokens[n:]
	}
	countSlotsGo(counts, tokens)
}

func findUsed(set *symbolSet, counts []uint32) {
	if !useAssembly {
		findUsedGo(set, counts)
		return
	}
	findUsedAVX2(set, counts)
}

func packTokens(w *bitWriter, codes *slotCodes, tokens []token) {
	if useAssembly {
		n := len(tokens) - len(tokens)%packGroup
		packTokensBMI2(w, codes, tokens[:n])
		tokens = tokens[n:]
	}
	packTokensGo(w, codes, tokens)
}

func slide(dst, src []int16) {
	if !useAssembly {
		slideGo(dst, src)
		return
	}
	slideAVX2(dst[:len(src)], src)
}

func (t *indexTable) enterQuickly(record []int16, data []byte, first int) (entered int) {
	entered = len(record) - len(record)%enterGroup
	if !useAssembly || entered == 0 {
		return 0
	}
	enterBMI2(t, record[:entered], &data[0], first)
	return entered
}

func (f *fastParser) parseQuickly(tokens []token, pos, limit int) ([]token, int) {
	if !useAssembly {
		return f.parseGo(tokens, pos, limit)
	}
	n, end := parseFastAVX2(f, tokens[len(tokens):cap(tokens)], pos, limit)
	return tokens[:len(tokens)+n], end
}

func (z *lazyParser) parseQuickly(tokens []token, pos, limit int) ([]token, int) {
	if !useAssembly {
		return z.parseGo(tokens, pos, limit)
	}
	n, end := parseLazyAVX2(z, tokens[len(tokens):cap(tokens)], pos-z.base, limit-z.base)
	return tokens[:len(tokens)+n], z.base + end
}

//go:noescape
func countSlotsBMI2(counts *[slots]uint32, tokens []token)

// findUsedAVX2 takes one or more times setGroup counts, and at most maxSymbols.
//
//go:noescape
func findUsedAVX2(set *symbolSet, counts []uint32)

//go:noescape
func packTokensBMI2(w *bitWriter, codes *slotCodes, tokens []token)

// slideAVX2 takes a multiple of 32 positions.
//
//go:noescape
func slideAVX2(dst, src []int16)

//go:noescape
func enterBMI2(t *indexTable, record []int16, data *byte, first int)

//go:noescape
func parseFastAVX2(f *fastParser, room []token, pos, limit int) (n, end int)

// parseLazyAVX2 counts positions from the segment's start.
//
//go:noescape
func parseLazyAVX2(z *lazyParser, room []token, pos, limit int) (n, end int)
