package inflate

import (
	"sync"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

var fixedTables = sync.OnceValue(func() *tables {
	t := new(tables)
	litLen, distance := rfc1951.FixedLengths()
	t.build(litLen[:], distance[:], false) // no two of these codewords fit one index
	return t
})

// readHeader reads a block's header whole, or not at all. So a header that arrives in parts
// is read again from its start, which costs little and saves a state for each of its fields.
// Every header starts with one bit for "final" and two for the type.
func (d *Decoder) readHeader(c *cursor) (Stop, error) {
	bit := c.bit + 3
	if c.lacks(bit) {
		return NeedInput, nil
	}
	header := c.peek(c.bit)
	d.final = header&1 != 0
	switch header >> 1 & 3 {
	case rfc1951.Stored:
		return d.readStoredHeader(c, (bit+7)&^7)
	case rfc1951.Fixed:
		d.tables = fixedTables()
	case rfc1951.Dynamic:
		var err error
		bit, err = d.readDynamicHeader(c, bit)
		if c.lacks(bit) {
			return NeedInput, nil // a fault in bits that have not arrived is no fault
		}
		if err != nil {
			return Corrupt, err
		}
		d.tables = &d.dynamic
	default:
		return Corrupt, errBlockType
	}
	c.bit, d.phase, d.afterEmpty = bit, inHuffman, false
	return running, nil
}

// readStoredHeader reads the length and its complement, which start at a byte boundary.
func (d *Decoder) readStoredHeader(c *cursor, bit int) (Stop, error) {
	if c.lacks(bit + 32) {
		return NeedInput, nil
	}
	fields := c.peek(bit)
	length := uint16(fields)
	if length != ^uint16(fields>>16) {
		return Corrupt, errStoredLength
	}
	c.bit, d.phase, d.storedLeft = bit+32, inStored, int(length)
	marker := length == 0 && d.afterEmpty && !d.final
	d.afterEmpty = length == 0
	if marker {
		d.endBlock()
		return Marker, nil
	}
	return running, nil
}

// codeLengths are the codeword lengths that a dynamic header lists: those of the
// literals and lengths, then those of the distances.
type codeLengths struct {
	list               [rfc1951.LitLenSymbols + rfc1951.DistanceSymbols]uint8
	litLens, distances int
}

func (l *codeLengths) litLen() []uint8   { return l.list[:l.litLens] }
func (l *codeLengths) distance() []uint8 { return l.list[l.litLens:][:l.distances] }

// readDynamicHeader builds the tables from a dynamic block's header. It returns the offset
// after the last bit that it looked at, also with an error. The header has three parts:
//
//  1. How many lengths each of the three codes lists.
//  2. The codeword lengths of the precode, three bits each, in a fixed order.
//  3. The lengths of the other two codes as one list, written in the precode. Symbols up to
//     15 are lengths, and the others repeat the last length or a zero. A repeat may run on
//     from one code into the other.
//
// Nothing here checks for the end of the input. Beyond it peek gives zeros, every loop is
// bounded, and the caller discards a result that needed such bits.
func (d *Decoder) readDynamicHeader(c *cursor, bit int) (int, error) {
	counts := c.peek(bit) // of 5, 5 and 4 bits, each less the least that it can be
	bit += 14
	litLens, distances, precodes := 257+int(counts&31), 1+int(counts>>5&31), 4+int(counts>>10&15)
	if litLens > rfc1951.LitLenSymbols || distances > rfc1951.DistanceSymbols {
		return bit, errSymbolCount
	}

	var precodeLengths [rfc1951.PrecodeSymbols]uint8
	fields := c.peek(bit) // at most 19 * 3 bits, which is just what peek promises
	bit += 3 * precodes
	for _, symbol := range rfc1951.PrecodeOrder[:precodes] {
		precodeLengths[symbol] = uint8(fields & 7)
		fields >>= 3
	}
	var precode [1 << rfc1951.MaxPrecodeLength]uint32
	var sorted code
	if !sorted.assign(precodeLengths[:]) || !sorted.complete {
		return bit, errCode
	}
	sorted.fill(precode[:], rfc1951.MaxPrecodeLength, precodeEntries[:], 0)

	d.lengths = codeLengths{litLens: litLens, distances: distances}
	lengths := d.lengths.list[:litLens+distances]
	for i := 0; i < len(lengths); {
		bits := c.peek(bit)
		entry := precode[bits%uint64(len(precode))]
		symbol, width := uint8(entry>>valueShift), entry&widthMask
		bit += int(width)
		if symbol < rfc1951.RepeatPrevious {
			lengths[i] = symbol
			i++
			continue
		}
		least, extra := rfc1951.Repeat(symbol)
		bit += extra
		end := i + least + int(bits>>width)&(1<<extra-1)
		if end > len(lengths) || symbol == rfc1951.RepeatPrevious && i == 0 {
			return bit, errRepeat
		}
		for ; symbol == rfc1951.RepeatPrevious && i < end; i++ {
			lengths[i] = lengths[i-1]
		}
		i = end // zeros are there already
	}
	switch {
	case c.lacks(bit): // not worth building tables for
	case lengths[rfc1951.EndOfBlock] == 0:
		return bit, errNoEnd
	case !d.dynamic.build(d.lengths.litLen(), d.lengths.distance(), d.wantsPairs(c)):
		return bit, errCode
	}
	return bit, nil
}
