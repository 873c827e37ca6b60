package corpus

import (
	"strconv"
	"strings"
)

// In a template, V is a variable, F a function, T a type, N a number, X a
// hexadecimal constant and S some words.
var (
	statements = []string{
		"V := F(V)", "V, err := V.F(V, V)", "V = append(V, V)", "return V", "V.V = V", "V.F(V)",
		"return nil, fmt.Errorf(\"%s:S\", V)", "V[V] = V.V + N", "var V T", "V := make([]T, N)",
		"defer V.F()", "V++", "continue", "V = V<<N | V&X", "t.Errorf(\"F(%v) = %v, want %v\", V, V, V)",
		"V := &T{V: V, V: N}", "panic(\"unexpectedS\")", "return F(V, N), nil", "break",
	}
	blockHeads = []string{
		"if err != nil {", "if V == nil {", "for _, V := range V.V {", "if len(V) > N {",
		"if !V.F() {", "for i := 0; i < V; i++ {", "if V.V != V && V < N {", "if V, ok := V.(*T); ok {",
	}
	signatures = []string{
		"func (V *T) F(V T) error {", "func F(V T, V int) (*T, error) {",
		"func (V *T) F() bool {", "func F(V []byte, V string) T {",
	}
	tableRows = []string{"{\"V\", N, X},", "X, X, X, X, X, X,", "{name: \"F\", V: N, V: true},", "F = N"}
)

// source writes a tree of program files. As in real code, most of the
// redundancy is local: a file has its own few names, and its author copies
// nearby lines.
type source struct {
	lexicon
	variables, functions, types []string
	left                        int         // declarations before the next file
	recent                      [256][]byte // a ring of the latest statements
	written                     int
}

func newSource(d *dice) generator { return (&source{lexicon: newLexicon(d)}).declaration }

func (s *source) declaration(dst []byte) []byte {
	if s.left == 0 {
		dst = s.startFile(dst)
	}
	s.left--
	if s.percent(6) {
		return s.table(dst)
	}
	for range s.rank(6) {
		dst = append(s.appendProse(append(dst, "//"...), 6+s.below(7)), '\n')
	}
	dst = append(s.expand(dst, uniform(s.dice, signatures)), '\n')
	return append(s.block(dst, 1), "}\n\n"...)
}

func (s *source) startFile(dst []byte) []byte {
	s.left = 5 + s.rank(200)
	s.variables = several(60, func() string { return s.identifier(2) })
	s.functions = several(120, func() string { return s.identifier(3) })
	s.types = several(16, func() string { return s.identifier(2) })
	dst = append(dst, "// A part of a larger work, which may be copied and changed\n// under the terms that come with it.\n\n"...)
	return s.expand(dst, "package V\n\nimport (\n\t\"errors\"\n\t\"fmt\"\n\t\"internal/V\"\n)\n\n")
}

func (s *source) table(dst []byte) []byte {
	dst = s.expand(dst, "var F = []T{\n")
	row := uniform(s.dice, tableRows)
	for range 4 + s.rank(150) {
		dst = append(s.expand(append(dst, '\t'), row), '\n')
	}
	return append(dst, "}\n\n"...)
}

func (s *source) block(dst []byte, depth int) []byte {
	indent := strings.Repeat("\t", depth)
	for range 1 + s.below(12/(depth*depth)+1) {
		dst = append(dst, indent...)
		switch roll := s.below(100); {
		case roll < 25 && depth < 5:
			dst = append(s.expand(dst, popular(s.dice, blockHeads)), '\n')
			dst = append(append(s.block(dst, depth+1), indent...), '}')
		case roll < 33:
			dst = s.appendProse(append(dst, "//"...), 3+s.below(8))
		case roll < 50 && s.written >= len(s.recent):
			dst = s.repeat(dst, indent)
		default:
			start := len(dst)
			dst = s.expand(dst, uniform(s.dice, statements))
			slot := &s.recent[s.written%len(s.recent)]
			*slot = append((*slot)[:0], dst[start:]...)
			s.written++
		}
		dst = append(dst, '\n')
	}
	return dst
}

// repeat copies a run of recent statements.
func (s *source) repeat(dst []byte, indent string) []byte {
	from := s.written - 1 - s.rank(len(s.recent))
	dst = append(dst, s.recent[from%len(s.recent)]...)
	for from++; from < s.written && s.percent(45); from++ {
		dst = append(append(append(dst, '\n'), indent...), s.recent[from%len(s.recent)]...)
	}
	return dst
}

func (s *source) expand(dst []byte, template string) []byte {
	for i := range len(template) {
		switch c := template[i]; c {
		case 'V':
			dst = append(dst, popular(s.dice, s.variables)...)
		case 'F':
			dst = append(dst, popular(s.dice, s.functions)...)
		case 'T':
			dst = append(dst, popular(s.dice, s.types)...)
		case 'N':
			dst = strconv.AppendInt(dst, int64(s.rank(65)), 10)
		case 'X':
			dst = strconv.AppendInt(append(dst, "0x"...), int64(s.rank(1<<12)), 16)
		case 'S':
			dst = s.appendProse(dst, 2+s.below(4))
		default:
			dst = append(dst, c)
		}
	}
	return dst
}
