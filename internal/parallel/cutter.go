package parallel

import (
	"io"
	"math/bits"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/sys"
)

const (
	// groupSize costs between a tenth and a half of a percent in size. The tightest level
	// takes maxGroup instead.
	groupSize = 1 << 20
	// firstBuffer spares a small input the memory of a whole piece.
	firstBuffer = 64 << 10
	// scanStep is how much is read at a time in search of a content-defined end.
	scanStep = 32 << 10
)

// A cutter reads a stream into pieces. Where they end depends only on the
// bytes, never on how they arrive.
type cutter struct {
	src       io.Reader
	pieceSize int
	groupSize int // 0 makes every piece a group
	rsyncable bool

	started bool
	atEOF   bool
	inGroup int    // plain bytes so far in the current group
	carry   []byte // the next piece's history, then what was read beyond the last one
	history int    // how much of carry is history
}

func newCutter(src io.Reader, opts CompressOptions) cutter {
	c := cutter{src: src, pieceSize: opts.PieceSize, groupSize: groupSize, rsyncable: opts.Rsyncable}
	switch {
	case opts.Independent:
		c.groupSize = 0
	case opts.Level == deflate.Tightest:
		c.groupSize = maxGroup
	}
	return c
}

// fill reads the next piece into p.
func (c *cutter) fill(p *piece) error {
	p.history, p.marked = c.history, c.started && c.inGroup == 0
	p.data = append(p.data[:0], c.carry...)
	end, endsGroup, err := c.findEnd(p)
	if err != nil {
		return err
	}
	c.started = true
	// A full piece is never the last, even if the end of the input came with it.
	p.last = end > len(p.data)
	if p.last {
		p.marked = p.marked && len(p.data) > 0
		return nil
	}
	c.inGroup += end - p.history
	c.history = min(end, rfc1951.WindowSize)
	if endsGroup {
		c.inGroup, c.history = 0, 0
	}
	c.carry = append(c.carry[:0], p.data[end-c.history:]...)
	p.data = p.data[:end]
	return nil
}

// findEnd reads until it knows where p ends: beyond the data if the input ends first.
func (c *cutter) findEnd(p *piece) (end int, endsGroup bool, err error) {
	end = p.history + c.pieceSize
	if !c.rsyncable {
		return end, c.fillsGroup(c.groupSize), c.readTo(p, end)
	}
	// A piece ends at the first anchor after a quarter of its size. Anchors lie an
	// eighth apart on average, so few pieces reach full size, and two thirds of the
	// input need no scanning. Groups end at anchors too, or they would not recur.
	rarity := bits.Len(uint(c.pieceSize/8)) - 1
	crowded := c.groupSize == 0 || c.fillsGroup(maxGroup)
	for from := p.history + c.pieceSize/4; from < end; from += scanStep {
		to := min(from+scanStep, end)
		if err := c.readTo(p, to); err != nil || len(p.data) <= from {
			return end, false, err
		}
		if at, hash, found := findAnchor(p.data[:min(to, len(p.data))], from, rarity); found {
			grown := c.inGroup+at-p.history >= c.groupSize/2
			return at, crowded || grown && mayEndGroup(hash), nil
		}
	}
	return end, crowded, nil
}

// fillsGroup reports whether a group of that size has room for no whole piece after this one.
func (c *cutter) fillsGroup(size int) bool { return c.inGroup+2*c.pieceSize > size }

// readTo extends p.data to n bytes, or to the end of the input.
func (c *cutter) readTo(p *piece, n int) error {
	for len(p.data) < n && !c.atEOF {
		if len(p.data) == cap(p.data) {
			// Up to the usual size at once; beyond it, only as the input proves long.
			room := min(max(4*len(p.data), rfc1951.WindowSize+defaultPieceSize), rfc1951.WindowSize+c.pieceSize)
			if !c.started && len(p.data) == 0 {
				room = firstBuffer
			}
			p.data = append(make([]byte, 0, room), p.data...)
		}
		got, err := sys.ReadSome(c.src, p.data[len(p.data):min(n, cap(p.data))])
		p.data = p.data[:len(p.data)+got]
		if err == io.EOF {
			c.atEOF = true
		} else if err != nil {
			return err
		}
	}
	return nil
}
