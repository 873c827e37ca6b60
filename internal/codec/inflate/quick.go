package inflate

import (
	"encoding/binary"

	"github.com/headstart/headstart/internal/codec/rfc1951"
)

// A quick loop starts a turn only with more than this much room left in the
// output and the input, and may then touch all of it.
const (
	quickOutMargin = 2 + rfc1951.MaxMatch + 2*quickLength // two literals, a match, and a copy's excess
	quickInMargin  = 24                                   // covers the first load and a refill, of 8 bytes each
)

// decodeQuicklyGo decodes symbols from bit offset bit of in to out[pos:]. It
// stops near the end of either buffer, and in front of the end of the block and
// of any fault. The assembly keeps the same contract.
func decodeQuicklyGo(t *tables, out []byte, pos int, in []byte, bit int) (newPos, newBit int) {
	// bits holds the next input; count of them lie before in[next]. A refill tops
	// up to all 64 and counts the whole bytes, with no branch.
	next := bit>>3 + 7
	bits := binary.LittleEndian.Uint64(in[bit>>3:]) >> (bit & 7)
	count := uint32(56 - bit&7)
	for pos+quickOutMargin < len(out) && next+8 < len(in) {
		entry := t.litLen[bits%(1<<litLenBits)]
		bits |= binary.LittleEndian.Uint64(in[next:next+8]) << (count & 63)
		next += int(^count >> 3 & 7)
		count |= 56

		length, width := int(entry>>lengthShift), entry
		if entry&generalFlag != 0 {
			kind, value, n := t.litLenAt(bits)
			length, width = value, uint32(n)
			if kind == kindLiteral {
				out[pos] = byte(value)
				pos++
				bits >>= width & 63
				count -= width
				continue
			} else if kind != kindLength {
				break
			}
		} else if entry >= literalFlag {
			// One refill is enough for four literals and the next index.
			for end := pos + 4; ; {
				out[pos] = byte(entry >> 8)
				pos++
				bits >>= entry & 63
				count -= entry
				entry = t.litLen[bits%(1<<litLenBits)]
				if entry&(literalFlag|generalFlag) != literalFlag || pos == end {
					break
				}
			}
			continue
		}

		rest := bits >> (width & 63)
		entry = t.distance[rest%(1<<distanceBits)]
		distance := distanceOf(entry, rest)
		if entry&generalFlag != 0 || distance > pos {
			break
		}
		bits = rest >> (entry & 63)
		count -= width + entry

		// Copies go 16 bytes at a time and may write too many. That is right unless a copy
		// would read bytes that it has yet to write, and that count.
		from := pos - distance
		switch {
		case distance >= 16 || distance >= length:
			*(*[16]byte)(out[pos : pos+16]) = [16]byte(out[from : from+16])
			for done := 16; done < length; done += 16 {
				*(*[16]byte)(out[pos+done : pos+done+16]) = [16]byte(out[from+done : from+done+16])
			}
		default:
			copyMatch(out, pos, distance, length)
		}
		pos += length
	}
	return pos, 8*next - int(count&63)
}
