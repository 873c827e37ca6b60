package gzindex

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/headstart/headstart/internal/sys"
)

// ToEnd is the length, or the last line, of a range that runs to the end of the data.
const ToEnd = math.MaxInt64

// ErrBeyondEnd is wrapped by the error for a range whose first byte or line does not exist,
// which says how many there are. A range that only ends beyond the data is cut short without
// an error, and one that starts at the very beginning is never an error.
var ErrBeyondEnd = errors.New("the range starts beyond the end")

// A Range is a stretch of the plain data. A line ends with a newline byte, or with the data.
type Range struct {
	start, end boundary
	unit       unit
}

type unit int

const (
	inBytes unit = iota
	inLines
	inParts
)

// A boundary is the first place with at least so many bytes and newlines before it.
type boundary struct {
	position
	// recordLines, if not 0, moves it on to the end of the record that holds the byte at offset.
	recordLines int64
}

var noBoundary = boundary{position: position{offset: ToEnd}}

// Bytes returns the range of length bytes from offset, counted from 0. It panics if either
// is negative.
func Bytes(offset, length int64) Range {
	if offset < 0 || length < 0 {
		panic("gzindex: negative byte range")
	}
	r := Range{unit: inBytes}
	r.start.offset, r.end.offset = offset, offset+min(length, ToEnd-offset)
	return r
}

// CountsBytes reports whether r came from Bytes.
func (r Range) CountsBytes() bool { return r.unit == inBytes }

// Lines returns the range from line first to line last, counted from 1 and both included.
// It panics unless 1 <= first <= last.
func Lines(first, last int64) Range {
	if first < 1 || last < first {
		panic("gzindex: impossible line range")
	}
	r := Range{unit: inLines}
	r.start.newlines, r.end.newlines = first-1, last
	return r
}

// Part returns the kth of n nearly equal parts, counted from 1. Each holds the records of
// recordLines lines that start in its share of the bytes, so a part may be empty, and the n
// parts joined are the data. It panics unless 1 <= k <= n and recordLines >= 1.
func (x *Index) Part(k, n, recordLines int64) Range {
	if k < 1 || n < k || recordLines < 1 {
		panic("gzindex: impossible part")
	}
	after := func(parts int64) boundary {
		high, low := bits.Mul64(uint64(x.Size()), uint64(parts))
		share, _ := bits.Div64(high, low, uint64(n))
		switch {
		case parts == n:
			return noBoundary
		case share == 0:
			return boundary{}
		}
		return boundary{position{offset: int64(share) - 1}, recordLines}
	}
	return Range{start: after(k - 1), end: after(k), unit: inParts}
}

// isBefore reports whether the search for b must begin before p.
func (b boundary) isBefore(p position) bool {
	if b.newlines > 0 {
		return p.newlines >= b.newlines
	}
	return p.offset > b.offset
}

// find returns where b lies in p, which starts at a given position and holds so many
// newlines. It must see all data from b.offset on, in order.
func (b *boundary) find(p []byte, at position, newlines int64) (i int, found bool) {
	ahead := max(b.offset-at.offset, 0)
	if b.recordLines != 0 {
		if ahead >= int64(len(p)) {
			return len(p), false
		}
		before := at.newlines + int64(countNewlines(p[:ahead]))
		*b = boundary{position: position{newlines: before - before%b.recordLines + b.recordLines}}
		ahead = 0
	}
	if ahead > int64(len(p)) || b.newlines > at.newlines+newlines {
		return len(p), false
	}
	for range b.newlines - at.newlines {
		i += bytes.IndexByte(p[i:], '\n') + 1
	}
	return max(i, int(ahead)), true
}

var errRangeEnded = errors.New("the range has ended")

// A filter is a writer that passes on one range of the data, and then fails with errRangeEnded.
type filter struct {
	Range
	dst io.Writer
	at  position
	// counts is false while no boundary can depend on the newlines that pass.
	counts      bool
	isInLine    bool // the last byte was no newline
	isFromStart bool
	hasStarted  bool
	written     int64
}

func newFilter(dst io.Writer, r Range) *filter {
	return &filter{Range: r, dst: dst, counts: r.unit != inBytes, isFromStart: r.start == boundary{}}
}

func (f *filter) Write(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	var newlines int64
	if f.counts {
		newlines = int64(countNewlines(p))
	}
	from := 0
	if !f.hasStarted {
		from, f.hasStarted = f.start.find(p, f.at, newlines)
	}
	to, hasEnded := f.end.find(p, f.at, newlines)
	f.at = position{f.at.offset + int64(len(p)), f.at.newlines + newlines}
	f.isInLine = p[len(p)-1] != '\n'
	n, err := sys.WriteAll(f.dst, p[from:max(from, to)])
	f.written += int64(n)
	if err == nil && hasEnded {
		err = errRangeEnded
	}
	if err != nil {
		return from + n, err
	}
	return len(p), nil
}

// result turns the error that ended the writes into the caller's results.
func (f *filter) result(err error) (int64, error) {
	switch {
	case errors.Is(err, errRangeEnded):
		return f.written, nil
	case err != nil || f.written > 0 || f.isFromStart || f.unit == inParts:
		return f.written, err
	case f.unit == inBytes:
		return 0, fmt.Errorf("%w: the data's size in bytes is %d", ErrBeyondEnd, f.at.offset)
	}
	lines := f.at.newlines
	if f.isInLine {
		lines++
	}
	return 0, fmt.Errorf("%w: the data's line count is %d", ErrBeyondEnd, lines)
}

// Filter writes a range of Bytes or Lines to dst without an index, and returns its length.
// It calls decode, which must write all the plain data to the writer that it is given. That
// writer fails at the end of the range; decode must then stop and return that error, wrapped
// or not. Its other errors are returned as they are.
func Filter(dst io.Writer, r Range, decode func(io.Writer) error) (int64, error) {
	f := newFilter(dst, r)
	return f.result(decode(f))
}
