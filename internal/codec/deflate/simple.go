package deflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// A simpleParser serves the strategies that search for nothing.
type simpleParser struct {
	data []byte
	runs bool
}

func (s *simpleParser) start(in input, _ int) { s.data = in.data[:in.size] }

func (s *simpleParser) parse(tokens []token, pos int) ([]token, int) {
	data, literals, end := s.data, pos, min(pos+segment, len(s.data))
	for pos = max(pos, 1); s.runs && pos < end; {
		length := 0
		if data[pos] == data[pos-1] {
			length = matchLength(data, pos-1, pos)
		}
		if length < rfc1951.MinMatch {
			pos++
			continue
		}
		tokens = append(appendLiterals(tokens, data[literals:pos]), matchToken(length, 1))
		pos += length
		literals = pos
	}
	end = max(end, pos)
	return appendLiterals(tokens, data[literals:end]), end
}
