package inflate

import "github.com/headstart/headstart/internal/codec/rfc1951"

// The obvious decoder walks a Huffman tree bit by bit. Here the next bits of input index
// a table instead. A codeword of n bits fills every slot whose lowest n bits are that
// codeword, so the bits after it do not matter. A codeword that is longer than the index
// takes two lookups: the slot of its first bits points to a subtable for the others.
//
//	index of 2 bits, first bit on the right     00 a    01 b    10 a    11 subtable: 0 c, 1 d
//	for the code a=0, b=01, c=011, d=111
//
// Entries have 32 bits. Byte 0 of every entry is its width, the number of input bits that
// it stands for, so that an entry can serve as a shift count as it is.
//
//	                    byte 3             byte 2   byte 1          byte 0
//	litLen, quick       literals | length  literal  literal         width, with extra bits
//	distance            least distance              codeword width  width, with extra bits
//	follower, literal   256 - literal               width | 0x80    width
//	follower, other     1                           0               0
//	general, anywhere   value                       kind | extra    codeword width | 0x80
//
// Quick entries hold what is common: short codewords, and lengths up to quickLength
// whose extra bits fit in the index too. All else is general. For the assembly, a
// literal's entry also takes in the next literal or length if that fits, and there
// is a follower table, which quick_amd64.s explains. In byte 3 of a quick entry, the top
// two bits count its literals and the other six are its length, or 0.
const (
	// A wider index needs fewer second lookups and pairs more symbols. But each bit doubles
	// the time to build a table, which every block pays, and its share of the L1 cache.
	litLenBits = 11 // 8 KiB
	// Distances alone would do with fewer bits. The follower table shares this width, and
	// must hold the codewords of most literals.
	distanceBits = 10
	quickLength  = 32 // what one vector copies; longer matches take a branch and a loop

	widthMask     = 0x3f
	generalFlag   = 0x80
	valueShift    = 16
	lengthShift   = 24
	lengthMask    = 0x3f
	literalsShift = 30
	literalFlag   = 1 << literalsShift
	followerFlag  = 1 << 15

	extraMask    = 0x07 << 8 // of a length: its extra bits; of a subtable: its index width
	kindLength   = 0
	kindLiteral  = 0x10 << 8
	kindSubtable = 0x20 << 8 // the value is its offset in the table
	kindEnd      = 0x40 << 8
	kindInvalid  = 0x80 << 8
	kindMask     = 0xf0 << 8

	// A subtable of 1<<n slots holds at least n+1 codewords, and n is at most
	// what the longest codeword has beyond the index: 4 or 5. So at worst there are
	// 16 slots for each 5 symbols, or 32 for each 6.
	litLenSlots   = 1<<litLenBits + rfc1951.FixedLitLenSymbols*16/5
	distanceSlots = 1<<distanceBits + rfc1951.FixedDistanceSymbols*32/6
)

type tables struct {
	litLen   [litLenSlots]uint32
	distance [distanceSlots]uint32
	identity [256]byte // identity[i] == i; must lie right before follower
	follower [1 << distanceBits]uint32

	literalWidths [256]uint8 // for taking a paired entry apart
	paired        bool       // litLen has such entries, which the Go quick loop cannot read
}

// general returns a general entry without its width.
func general(kind uint32, extra, value int) uint32 {
	return uint32(value)<<valueShift | kind | uint32(extra)<<8 | generalFlag
}

// A template makes a symbol's entry once the length of its codeword is known. perBit is 1
// if the length is added to byte 0, and 0x101 if to byte 1 as well.
type template struct {
	base, perBit uint32
}

func (t template) with(length int) uint32 { return t.base + uint32(length)*t.perBit }

const (
	invalidEntry    = kindInvalid | generalFlag | 1
	noFollowerEntry = 1 << valueShift
)

var (
	precodeEntries                                      [rfc1951.PrecodeSymbols]template
	quickLitLenEntries, generalEntries, followerEntries [rfc1951.FixedLitLenSymbols]template
	distanceEntries                                     [rfc1951.FixedDistanceSymbols]template
	identity                                            [256]byte
)

func init() {
	for symbol := range precodeEntries {
		precodeEntries[symbol] = template{uint32(symbol) << valueShift, 1}
	}
	for symbol := range generalEntries {
		entry, quick, follower := general(kindInvalid, 0, 0), uint32(0), template{noFollowerEntry, 0}
		switch {
		case symbol < rfc1951.EndOfBlock:
			entry, quick = general(kindLiteral, 0, symbol), literalFlag|uint32(symbol)<<8
			follower = template{uint32(256-symbol)<<valueShift | followerFlag, 0x101}
			identity[symbol] = byte(symbol)
		case symbol == rfc1951.EndOfBlock:
			entry = general(kindEnd, 0, 0)
		case symbol < rfc1951.LitLenSymbols:
			least, extra := rfc1951.Length(symbol)
			entry = general(kindLength, extra, least)
			if extra == 0 && least <= quickLength {
				quick = uint32(least) << lengthShift
			}
		}
		if quick == 0 {
			quick = entry
		}
		generalEntries[symbol], quickLitLenEntries[symbol] = template{entry, 1}, template{quick, 1}
		followerEntries[symbol] = follower
	}
	for symbol := range distanceEntries {
		distanceEntries[symbol] = template{general(kindInvalid, 0, 0), 1}
		if symbol < rfc1951.DistanceSymbols {
			least, extra := rfc1951.Distance(symbol)
			distanceEntries[symbol] = template{uint32(least<<valueShift | extra), 0x101}
		}
	}
}

// build fills the tables, and reports whether the code lengths are sound.
func (t *tables) build(litLenLengths, distanceLengths []uint8, paired bool) bool {
	var c code
	if !c.assign(litLenLengths) {
		return false
	}
	c.fill(t.litLen[:], litLenBits, quickLitLenEntries[:], invalidEntry)
	c.fillSubtables(t.litLen[:], litLenBits, generalEntries[:])
	t.resolveExtraBits(&c)
	copy(t.literalWidths[:], litLenLengths)
	if t.paired = paired; paired {
		t.pairUp(&c)
	}
	if useAssembly {
		t.identity = identity
		c.fill(t.follower[:], distanceBits, followerEntries[:], noFollowerEntry)
	}
	if !c.assign(distanceLengths) {
		return false
	}
	c.fill(t.distance[:], distanceBits, distanceEntries[:], invalidEntry)
	c.fillSubtables(t.distance[:], distanceBits, distanceEntries[:])
	return true
}

// resolveExtraBits replaces the general entries of short lengths with quick
// ones, wherever the extra bits lie within the index. Each value of those bits then acts
// as a longer codeword of its own. Among the codewords of one length, those of match
// lengths come last, so the search goes backwards.
func (t *tables) resolveExtraBits(c *code) {
	for length := 1; length < litLenBits; length++ {
		for i := c.ends[length] - 1; i >= c.ends[length-1] && c.symbols[i] > rfc1951.EndOfBlock; i-- {
			entry := generalEntries[c.symbols[i]].base
			least, extra := entry>>valueShift, entry&extraMask>>8
			width := uint32(length) + extra
			if extra == 0 || width > litLenBits {
				continue
			}
			for more := uint32(0); more < 1<<extra && least+more <= quickLength; more++ {
				for slot := uint32(c.words[i]) | more<<length; slot < 1<<litLenBits; slot += 1 << width {
					t.litLen[slot] = (least+more)<<lengthShift | width
				}
			}
		}
	}
}

// pairUp adds to the entries of short literals the quick entry that follows them.
//
// In the slots of a literal with n bits, the other index bits are the start of the next
// symbol, and the unpaired table (singles) tells which. The fields are laid out so that
// adding two entries adds their widths and their counts of literals. What is to be added
// (seconds) depends only on n, so it is worked out once for all literals of that length.
func (t *tables) pairUp(c *code) {
	const leastSpare = 3 // bits; fewer rarely hold a symbol
	var singles, seconds [1 << (litLenBits - 1)]uint32
	copied := false
	for length := 1; length <= litLenBits-leastSpare; length++ {
		first := c.ends[length-1]
		if first == c.ends[length] || c.symbols[first] >= rfc1951.EndOfBlock {
			continue
		}
		spare := uint32(litLenBits - length)
		if !copied {
			copy(singles[:1<<spare], t.litLen[:])
			copied = true
		}
		for i, entry := range singles[:1<<spare] {
			entry += entry & 0xff00 * 0xff // moves a literal to byte 2
			if entry&0xff > spare {        // too wide, or general
				entry = 0
			}
			seconds[i] = entry
		}
		for i := first; i < c.ends[length] && c.symbols[i] < rfc1951.EndOfBlock; i++ {
			slot := uint(c.words[i])
			literal := t.litLen[slot%(1<<litLenBits)]
			for _, second := range seconds[:1<<spare] {
				t.litLen[slot%(1<<litLenBits)] = literal + second
				slot += 1 << length
			}
		}
	}
}

// subtableSlot finds the entry for bits in the subtable that pointer describes.
func subtableSlot(pointer uint32, bits uint64) uint32 {
	return pointer>>valueShift + uint32(bits)&(1<<(pointer&extraMask>>8)-1)
}

// litLenAt decodes the literal or length that bits start with, extra bits included. Of a
// paired entry it takes only the first literal.
func (t *tables) litLenAt(bits uint64) (kind uint32, value, width int) {
	entry := t.litLen[bits%(1<<litLenBits)]
	if entry&generalFlag == 0 {
		if entry >= literalFlag {
			return kindLiteral, int(byte(entry >> 8)), int(t.literalWidths[byte(entry>>8)])
		}
		return kindLength, int(entry >> lengthShift), int(entry & widthMask)
	}
	if entry&kindSubtable != 0 {
		entry = t.litLen[subtableSlot(entry, bits>>litLenBits)]
	}
	width, extra := int(entry&widthMask), int(entry&extraMask>>8)
	return entry & kindMask, int(entry>>valueShift) + int(bits>>width)&(1<<extra-1), width + extra
}

// distanceAt decodes the distance that bits start with; 0 if it is invalid.
func (t *tables) distanceAt(bits uint64) (distance, width int) {
	entry := t.distance[bits%(1<<distanceBits)]
	if entry&(generalFlag|kindSubtable) == generalFlag|kindSubtable {
		entry = t.distance[subtableSlot(entry, bits>>distanceBits)]
	}
	if entry&generalFlag != 0 {
		return 0, int(entry & widthMask)
	}
	return distanceOf(entry, bits), int(entry & widthMask)
}

// distanceOf adds the extra bits, which lie between the entry's two widths, to its least distance.
func distanceOf(entry uint32, bits uint64) int {
	return int(entry>>valueShift) + int(bits&(1<<(entry&widthMask)-1)>>(entry>>8&widthMask))
}
