package deflate

// Each hot loop exists twice: in Go, named ...Go, and in assembly for amd64 CPUs with
// AVX2 and BMI2. The twins give exactly the same result, so the output never depends on
// the CPU; the Go one is the specification, and the tests compare them. The assembly
// checks no bounds. It relies on the room that is stated here and beside each type.

// Many virtual machines forbid a load to overtake a store whose address is still unknown.
// A loop that loads, computes an address and stores there then runs one turn at a time.
// So the assembly makes its loads some turns early, or for several turns at once.

// A kernel is the inner loop of a parser. It appends the tokens from pos, which is not 0,
// until it reaches or passes limit, and returns where they end.
type kernel interface {
	// parseQuickly needs kernelMargin bytes of data beyond limit.
	parseQuickly(tokens []token, pos, limit int) ([]token, int)
	// parseGo needs hashed bytes beyond limit.
	parseGo(tokens []token, pos, limit int) ([]token, int)
}

// parseTo runs a kernel up to end, and takes care of both edges of the data.
func parseTo(k kernel, data []byte, tokens []token, pos, end int) ([]token, int) {
	end = min(end, len(data))
	if pos == 0 {
		tokens, pos = append(tokens, oneLiteral(data[0])), 1
	}
	if limit := min(end, len(data)-kernelMargin); pos < limit {
		tokens, pos = k.parseQuickly(tokens, pos, limit)
	}
	if limit := min(end, len(data)-hashed); pos < limit {
		tokens, pos = k.parseGo(tokens, pos, limit)
	}
	if pos < end {
		tokens, pos = appendLiterals(tokens, data[pos:end]), end
	}
	return tokens, pos
}
