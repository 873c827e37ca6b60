//go:build !amd64 || purego

package deflate

func countSlots(counts *[slots]uint32, tokens []token) { countSlotsGo(counts, tokens) }

func findUsed(set *symbolSet, counts []uint32) { findUsedGo(set, counts) }

func packTokens(w *bitWriter, codes *slotCodes, tokens []token) { packTokensGo(w, codes, tokens) }

func slide(dst, src []int16) { slideGo(dst, src) }

func (*indexTable) enterQuickly([]int16, []byte, int) (entered int) { return 0 }

func (f *fastParser) parseQuickly(tokens []token, pos, limit int) ([]token, int) {
	return f.parseGo(tokens, pos, limit)
}

func (z *lazyParser) parseQuickly(tokens []token, pos, limit int) ([]token, int) {
	return z.parseGo(tokens, pos, limit)
}
