package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// Each hot loop exists twice: in Go, named ...Go, and in assembly for amd64 CPUs that have
// isa.Deflate. Both give exactly the same result, so the output never depends on the CPU.
// The Go form is the specification: change it first, and the tests compare the two. The
// assembly checks no bounds. It relies on the room that is stated here and beside each
// type, and the tests run it between guard pages.

// Many virtual machines forbid a load to overtake a store whose address is still unknown.
// A loop that loads, computes an address and stores there then runs one turn at a time.
// So the assembly makes its loads some turns early, or for several turns at once.

// An input is a piece as the parsers see it.
type input struct {
	data []byte // history, the piece, and perhaps padding; matches may run into the padding
	size int    // without the padding
}

// maxPadded is the most data that is copied to be padded. The assembly must stop
// kernelMargin bytes before the end of what it may read, and leave the rest to the far
// slower Go form. For a short piece that rest is most of the work; for a long one, it
// costs less than a copy would.
const maxPadded = 32 << 10

// A padder owns the copy of short data.
type padder struct {
	buffer []byte
}

// pad returns data as an input. The padding is zeros, for it takes part in the choice of
// matches, which must not depend on earlier pieces.
func (p *padder) pad(data []byte) input {
	if len(data) > maxPadded {
		return input{data, len(data)}
	}
	if cap(p.buffer) < len(data)+kernelMargin {
		p.buffer = make([]byte, maxPadded+kernelMargin)
	}
	padded := p.buffer[:len(data)+kernelMargin]
	clear(padded[copy(padded, data):])
	return input{padded, len(data)}
}

// segmentAt returns the next segment from pos on, which is shorter at the end.
func (in *input) segmentAt(pos int) []byte { return in.data[pos:min(pos+segment, in.size)] }

// A kernel is the inner loop of a parser. It appends the tokens from pos, which is not 0,
// until it is at or past limit, and returns where they end. No match starts after limit.
type kernel interface {
	// parseQuickly needs kernelMargin bytes of data beyond limit.
	parseQuickly(tokens []token, pos, limit int) ([]token, int)
	// parseGo needs hashLoad bytes beyond limit.
	parseGo(tokens []token, pos, limit int) ([]token, int)
}

// parseTo runs a kernel up to end, and takes care of both edges of the data.
func (in *input) parseTo(k kernel, tokens []token, pos, end int) ([]token, int) {
	end = min(end, in.size)
	if pos == 0 { // the kernels take the byte before for a candidate
		tokens, pos = append(tokens, oneLiteral(in.data[0])), 1
	}
	lastMatch := min(end, in.size-rfc1951.MinMatch)
	if limit := min(lastMatch, len(in.data)-kernelMargin); pos < limit {
		tokens, pos = k.parseQuickly(tokens, pos, limit)
	}
	if limit := min(lastMatch, len(in.data)-hashLoad); pos < limit {
		tokens, pos = k.parseGo(tokens, pos, limit)
	}
	if pos > in.size {
		tokens, pos = dropPadding(tokens, pos, in.size)
	}
	if pos < end {
		tokens, pos = appendLiterals(tokens, in.data[pos:end]), end
	}
	return tokens, pos
}

// dropPadding takes back what the last tokens, which end at pos, cover beyond size. That
// is the end of one match, of which at least MinMatch bytes stay, or some pairs of literals.
func dropPadding(tokens []token, pos, size int) ([]token, int) {
	if last := &tokens[len(tokens)-1]; last.first() >= lengthSlots {
		*last -= token(pos - size)
		return tokens, size
	}
	pairs := (pos - size + 1) / 2
	return tokens[:len(tokens)-pairs], pos - 2*pairs
}
