package deflate

import "slices"

// A splitter decides where blocks end. It starts with a block for every chunk of tokens,
// and keeps joining the two neighbours that gain most from sharing a code, until
// any further join would cost more than the header that it saves.
type splitter struct {
	histograms []histogram
	runs       []run
	blocks     []*histogram
}

// A run is some neighbouring chunks that have been joined.
type run struct {
	*histogram
	cost     int
	withNext int // the cost of one block for this run and the next
}

var noTokens histogram

// split returns the blocks' histograms in order. They are valid until the next call.
func (s *splitter) split(tokens []token, chunk int) []*histogram {
	n := max((len(tokens)+chunk/2)/chunk, 1)
	s.histograms = slices.Grow(s.histograms[:0], n)[:n]
	s.runs, s.blocks = s.runs[:0], s.blocks[:0]
	for i := range s.histograms {
		h := &s.histograms[i]
		h.count(tokens[i*len(tokens)/n : (i+1)*len(tokens)/n])
		if n == 1 {
			s.blocks = append(s.blocks, h)
			return s.blocks
		}
		s.runs = append(s.runs, run{histogram: h, cost: estimateBlock(h, &noTokens)})
		s.priceJoin(i - 1)
	}
	for {
		best, bestGain := -1, 0
		for i, r := range s.runs[:len(s.runs)-1] {
			if gain := r.cost + s.runs[i+1].cost - r.withNext; gain > bestGain {
				best, bestGain = i, gain
			}
		}
		if best < 0 {
			break
		}
		s.runs[best].add(s.runs[best+1].histogram)
		s.runs[best].cost = s.runs[best].withNext
		s.runs = slices.Delete(s.runs, best+1, best+2)
		s.priceJoin(best - 1)
		s.priceJoin(best)
	}
	for _, r := range s.runs {
		s.blocks = append(s.blocks, r.histogram)
	}
	return s.blocks
}

func (s *splitter) priceJoin(i int) {
	if i >= 0 && i+1 < len(s.runs) {
		s.runs[i].withNext = estimateBlock(s.runs[i].histogram, s.runs[i+1].histogram)
	}
}
