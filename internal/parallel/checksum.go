package parallel

import (
	"hash/adler32"

	"github.com/headstart/headstart/internal/codec/crc"
)

// A Checksum is the kind of sum that a container keeps of the plain bytes.
type Checksum int

// The checksums of gzip and zip, and of zlib.
const (
	CRC32 Checksum = iota
	Adler32
)

// of returns the sum of p alone.
func (c Checksum) of(p []byte) uint32 {
	if c == Adler32 {
		return adler32.Checksum(p)
	}
	return crc.Update(0, p)
}

// extend returns the sum of some bytes, whose sum is given, followed by p.
func (c Checksum) extend(sum uint32, p []byte) uint32 {
	if c == Adler32 {
		return joinAdler(sum, adler32.Checksum(p), len(p))
	}
	return crc.Update(sum, p)
}

// join returns the sum of two runs of bytes from the sum of each.
func (c Checksum) join(first, second uint32, secondLen int) uint32 {
	if c == Adler32 {
		return joinAdler(first, second, secondLen)
	}
	return crc.Join(first, second, secondLen)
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
