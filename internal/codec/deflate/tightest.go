package deflate

// The tightest level parses by price. Prices depend on the block's code, the code on the
// parse, and where blocks end on both, so it goes round: split the tokens into blocks,
// parse each block again at the prices of its own last parse, and split anew.
const (
	// tightestSpan is parsed at once. Each span ends a block; a longer one takes more
	// memory, for all the matches of every position are kept.
	tightestSpan = 512 << 10
	// tightestChunk is native.chunk for this level, where time counts least. Shorter blocks
	// could not pay for a header.
	tightestChunk = 256
)

// A round is some parses of each block: first at ideal prices, then at exact ones.
type round struct {
	ideal, exact int
}

// Each parse gains less than the one before, at the same cost.
var rounds = []round{{2, 0}, {1, 1}}

type tightest struct {
	tree     matchTree
	graph    matchGraph
	splitter splitter
	writer   blockWriter

	tokens, improved, trial []token
}

func (e *tightest) Encode(dst, data []byte, history int, last bool) []byte {
	w := &e.writer
	w.bitWriter = newBitWriter(dst, len(data)-history)
	e.tree.start(data, history)
	for pos, more := history, last || history < len(data); more; more = pos < len(data) {
		end := min(pos+tightestSpan, len(data))
		e.graph.find(&e.tree, pos, end)
		e.tokens = e.graph.appendGreedy(e.tokens[:0])
		for _, r := range rounds {
			e.improve(r)
		}
		w.writeBlocks(e.splitter.split(e.tokens, tightestChunk), e.tokens, data[pos:], last)
		pos = end
	}
	return w.endPiece(last)
}

// improve splits the tokens, and keeps for each block the parse that is smallest by exact cost.
func (e *tightest) improve(r round) {
	tokens, from := e.tokens, 0
	e.improved = e.improved[:0]
	for _, h := range e.splitter.split(tokens, tightestChunk) {
		start, latest := len(e.improved), *h
		e.improved = append(e.improved, tokens[:h.tokens]...)
		least, _ := e.writer.fit(&latest)
		for pass := range r.ideal + r.exact {
			var prices priceList
			if pass < r.ideal {
				prices.setIdeal(&latest)
			} else {
				prices.setExact(&e.writer.code)
			}
			e.trial = e.graph.appendCheapest(e.trial[:0], &prices, from, from+h.plain)
			latest.count(e.trial)
			if cost, _ := e.writer.fit(&latest); cost < least {
				least, e.improved = cost, append(e.improved[:start], e.trial...)
			}
		}
		tokens, from = tokens[h.tokens:], from+h.plain
	}
	e.tokens, e.improved = e.improved, e.tokens
}
