package corpus

import (
	"fmt"
	"strconv"
)

const (
	readLength = 150
	// The genome is far larger than deflate's window, as real ones are, so
	// reads overlap their neighbours only by chance or in repeats.
	genomeLength = 1 << 20
	bestQuality  = 40
)

// bases has each base at the index that is the bitwise complement of its partner's.
const bases = "ACGT"

// sequencer writes short reads from both strands of a genome. Quality falls
// along a read, and a base is miscalled as often as its quality says.
type sequencer struct {
	*dice
	genome     []byte                  // indexes into bases
	errorBelow [bestQuality + 1]uint32 // by quality, the chance of an error in 65536
	run        string
	tile, y    int
}

func newSequencer(d *dice) generator {
	s := &sequencer{dice: d, genome: newGenome(d), tile: 1101, y: 1000}
	s.run = fmt.Sprintf("@M%05d:%d:H%XBCXY:%d:", d.below(100_000), 1+d.below(400), 0x1000+d.below(0xf000), 1+d.below(8))
	chance := uint32(1 << 16)
	for quality := range s.errorBelow {
		s.errorBelow[quality] = chance
		chance = chance * 794 / 1000 // a Phred step is a tenth of a decade
	}
	return s.read
}

// newGenome has 40% G and C, scattered inexact copies of one element, and
// short tandem repeats.
func newGenome(d *dice) []byte {
	appendUnique := func(dst []byte, n int) []byte {
		for range n {
			dst = append(dst, "\x00\x00\x00\x01\x01\x02\x02\x03\x03\x03"[d.below(10)])
		}
		return dst
	}
	element := appendUnique(nil, 300)
	genome := make([]byte, 0, genomeLength+8192)
	for len(genome) < genomeLength {
		genome = appendUnique(genome, d.below(5000))
		for _, base := range element {
			if d.percent(10) {
				base = byte(d.below(4))
			}
			genome = append(genome, base)
		}
		period := 1 + d.below(4)
		for range d.below(60) {
			genome = append(genome, genome[len(genome)-period])
		}
	}
	return genome
}

func (s *sequencer) read(dst []byte) []byte {
	s.y += s.rank(8)
	if s.y > 30_000 {
		s.tile, s.y = s.tile+1, 1000
	}
	dst = strconv.AppendInt(append(dst, s.run...), int64(s.tile), 10)
	dst = strconv.AppendInt(append(dst, ':'), int64(1000+s.below(29_000)), 10)
	dst = strconv.AppendInt(append(dst, ':'), int64(s.y), 10)
	dst = append(dst, " 1:N:0:ATCACGTT\n"...)

	var called, qualities [readLength]byte
	at, step, complement := s.below(genomeLength-readLength), 1, byte(0)
	if s.percent(50) {
		at, step, complement = at+readLength-1, -1, 3
	}
	noise := 12 + s.rank(120) // most clusters are clean, a few are poor throughout
	for i := range readLength {
		roll := s.next()
		quality := bestQuality - max(0, 6-i) - i*i/5000
		if int(roll&0xff) < noise+i/4 {
			dip := int(roll >> 8 & 0xff)
			quality = max(2, quality-1-dip*dip/2200)
		}
		base := s.genome[at] ^ complement
		if uint32(roll>>16&0xffff) < s.errorBelow[quality] {
			base ^= 1 + byte(roll>>32%3)
		}
		called[i], qualities[i] = bases[base], '!'+byte(quality)
		if quality == 2 && roll>>62 == 0 {
			called[i] = 'N'
		}
		at += step
	}
	dst = append(append(dst, called[:]...), "\n+\n"...)
	return append(append(dst, qualities[:]...), '\n')
}
