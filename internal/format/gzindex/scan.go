package gzindex

import (
	"bytes"
	"slices"

	"github.com/headstart/headstart/internal/codec/crc"
	"github.com/headstart/headstart/internal/codec/inflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// An entry is a kind of place where decoding can start with nothing known.
type entry int

const (
	noEntry     entry = iota
	memberEntry       // a member's header
	markerEntry       // the block after a marker, if it copies nothing from before it
)

// A segment is a stretch of the gzip file, and what a scanner found in it.
type segment struct {
	offset  int64
	in      []byte
	guess   entry // what in seems to start with
	scanner *scanner
	task    task

	runs     []run
	used     int   // the rest of in belongs to the next segment, or follows the last member
	seen     entry // the last marker or BGZF header
	noMember bool  // in[used:] is no member
	err      error
}

// A run summarises the plain data from one place where a span could start to the next, or
// to the end of the segment.
type run struct {
	start       int         // in the segment's input
	headerLen   int         // not 0 if it starts with a member
	isBGZF      bool        // that member
	checkpoint  *checkpoint // not nil if a span could start here, inside a member
	independent bool        // the checkpoint is known to need no window

	size, newlines int
	sum            uint32
	trailerEnd     int // not 0 if it ends with a member
}

// A scanner decodes segments and keeps only their summaries, so its output never leaves the
// CPU's cache.
type scanner struct {
	walker
	*spacing
	plainSinceOffer, packedSinceOffer int
}

// startAt forgets all that was scanned before.
func (c *scanner) startAt(guess entry) {
	at := atHeader
	if guess == markerEntry {
		at = inData
	}
	c.reset(at, c.chunk())
	c.plainSinceOffer, c.packedSinceOffer = 0, 0
}

func (c *scanner) chunk() int { return min(chunkSize, c.offerPlain) + rfc1951.MaxMatch }

// standsAt reports whether a new scanner that starts at guess would be in the same state as c,
// apart from the history.
func (c *scanner) standsAt(guess entry) bool {
	if guess == memberEntry {
		return c.phase == atHeader
	}
	state := c.inflater.State()
	return c.phase == inData && state.Block == inflate.NoBlock && state.SpentBits == 0
}

// scan goes through s to the end of its input.
func (s *segment) scan() {
	c := s.scanner
	s.runs, s.used, s.seen, s.noMember, s.err = append(s.runs[:0], run{}), 0, noEntry, false, nil
	for {
		if len(c.out)-c.end < c.chunk()/2+rfc1951.MaxMatch {
			c.setWindow(c.window())
		}
		in := s.in[s.used:]
		if c.phase == inData { // empty blocks would never fill a chunk
			in = in[:min(len(in), c.offerMost)]
		}
		isAll := s.used+len(in) == len(s.in)
		plain, used, e, err := c.step(in, c.chunk())
		s.add(plain, used)
		switch {
		case err != nil:
			s.err = err
			return
		case e == needInput && isAll, e == sawNoMember:
			s.noMember = e == sawNoMember
			return
		case e == sawHeader || e == sawBGZFHeader:
			s.startRun(run{start: s.used - used, headerLen: used, isBGZF: e == sawBGZFHeader})
		case e == sawTrailer:
			s.runs[len(s.runs)-1].trailerEnd = s.used
		case e != sawEndOfData && c.isOfferDue():
			s.startRun(run{start: s.used, checkpoint: s.checkpoint()})
		}
		switch e {
		case sawMarker:
			s.seen = markerEntry
		case sawBGZFHeader:
			s.seen = memberEntry
		}
	}
}

func (s *segment) add(plain []byte, used int) {
	s.used += used
	s.scanner.packedSinceOffer += used
	s.scanner.plainSinceOffer += len(plain)
	r := &s.runs[len(s.runs)-1]
	r.size += len(plain)
	r.newlines += countNewlines(plain)
	r.sum = crc.Update(r.sum, plain)
}

func countNewlines(p []byte) int { return bytes.Count(p, []byte{'\n'}) }

func (s *segment) startRun(r run) {
	s.runs = append(s.runs, r)
	s.scanner.plainSinceOffer, s.scanner.packedSinceOffer = 0, 0
}

func (c *scanner) isOfferDue() bool {
	return c.packedSinceOffer >= c.offerMost || c.packedSinceOffer >= c.offerLeast && c.plainSinceOffer >= c.offerPlain
}

// checkpoint copies the scanner's state.
func (s *segment) checkpoint() *checkpoint {
	c := &checkpoint{State: s.scanner.inflater.State(), window: bytes.Clone(s.scanner.window())}
	c.LitLen, c.Distance = bytes.Clone(c.LitLen), bytes.Clone(c.Distance)
	if c.SpentBits != 0 {
		c.sharedByte = s.in[s.used]
	}
	return c
}

// joinHistory completes a scan that started at a marker without the history before it.
//
// Only a whole window of output, or the member's end, proves that no match needs that history.
// Until then, each window that the scan took lacks its older part.
func (s *segment) joinHistory(history []byte) {
	complete := func(window []byte) []byte {
		return slices.Concat(history[max(len(history)+len(window)-rfc1951.WindowSize, 0):], window)
	}
	first := &s.runs[0]
	first.checkpoint = new(checkpoint)
	size := 0
	for i, r := range s.runs {
		if i > 0 {
			r.checkpoint.window = complete(r.checkpoint.window)
		}
		if size += r.size; size >= rfc1951.WindowSize || r.trailerEnd != 0 {
			first.independent = true
			return
		}
	}
	first.checkpoint.window = complete(nil)
	s.scanner.setWindow(complete(s.scanner.window()))
}
