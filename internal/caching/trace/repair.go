package trace

import (
	"bufio"
	"bytes"
	"io"

	"github.com/headstart/headstart/internal/cli/textfile"
)

const (
	// gap stands for bytes that were taken out. It is ASCII's "substitute".
	gap = "\x1a"
	// longestLine is the most that a textfile.Scanner takes, less the gap.
	longestLine = 1<<20 - len(gap)
)

// A repairer puts a gap in place of what would stop a textfile.Scanner: a run of
// NUL bytes, as a crash or logrotate's copytruncate leaves it, and the end of a
// line that is too long. Line numbers stay as they are.
type repairer struct {
	src      io.Reader
	column   int
	inGap    bool
	repaired bool // there has been a gap
}

func (r *repairer) Read(p []byte) (int, error) {
	for {
		n, err := r.src.Read(p)
		if kept := r.repair(p[:n]); kept > 0 || n == 0 || err != nil {
			return kept, err
		}
	}
}

// repair works in place, and returns the new length.
func (r *repairer) repair(p []byte) (kept int) {
	for _, c := range p {
		switch {
		case c == '\n' || c == '\r':
			r.column, r.inGap = 0, false
		case c != 0 && r.column < longestLine:
			r.column, r.inGap = r.column+1, false
		case r.inGap:
			continue
		default:
			c, r.column, r.inGap, r.repaired = gap[0], r.column+1, true, true
		}
		p[kept] = c
		kept++
	}
	return kept
}

// repairedText decodes src and repairs it. A file that starts with a run of NUL bytes
// is not decoded: it would pass for UTF-16 or UTF-32, though neither starts with four.
func repairedText(src io.Reader) *repairer {
	in := bufio.NewReader(src)
	start, err := in.Peek(4)
	switch {
	case err != nil: // Peek has taken the error, and a second read may not repeat it
		return &repairer{src: textfile.UTF8(io.MultiReader(bytes.NewReader(start), failure{err}))}
	case string(start) == "\x00\x00\x00\x00":
		return &repairer{src: in}
	}
	return &repairer{src: textfile.UTF8(in)}
}

type failure struct{ err error }

func (f failure) Read([]byte) (int, error) { return 0, f.err }
