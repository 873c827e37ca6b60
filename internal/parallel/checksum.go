package parallel

import (
	"hash/adler32"

	"github.com/headstart/headstart/internal/codec/crc"
)

// A Checksum is the kind of sum that a format keeps of the plain bytes.
type Checksum int

// The checksums. NoChecksum is for framing that sums each block itself.
const (
	CRC32 Checksum = iota
	Adler32
	NoChecksum
)

// empty returns the sum of no bytes.
func (c Checksum) empty() uint32 {
	if c == Adler32 {
		return 1
	}
	return 0
}

// extend returns the sum of some bytes, whose sum is given, followed by p.
func (c Checksum) extend(sum uint32, p []byte) uint32 {
	switch c {
	case CRC32:
		return crc.Update(sum, p)
	case Adler32:
		return joinAdler(sum, adler32.Checksum(p), len(p))
	}
	return 0
}

// join returns the sum of two runs of bytes from the sum of each.
func (c Checksum) join(first, second uint32, secondLen int) uint32 {
	switch c {
	case CRC32:
		return crc.Join(first, second, secondLen)
	case Adler32:
		return joinAdler(first, second, secondLen)
	}
	return 0
}

// joinAdler relies on the low half being one plus the sum of the bytes, and the
// high half the sum of the low half's values after each byte.
func joinAdler(first, second uint32, secondLen int) uint32 {
	const modulus = 65521
	firstBytes := uint64(first&0xffff) + modulus - 1
	low := (firstBytes + uint64(second&0xffff)) % modulus
	high := (uint64(first>>16) + uint64(second>>16) + firstBytes*uint64(secondLen%modulus)) % modulus
	return uint32(high<<16 | low)
}
