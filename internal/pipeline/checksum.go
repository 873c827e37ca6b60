package pipeline

import (
	"hash/adler32"
	"hash/crc32"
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
	return crc32.ChecksumIEEE(p)
}

// extend returns the sum of some bytes, whose sum is given, followed by p.
func (c Checksum) extend(sum uint32, p []byte) uint32 {
	if c == Adler32 {
		return joinAdler(sum, adler32.Checksum(p), len(p))
	}
	return crc32.Update(sum, crc32.IEEETable, p)
}

// join returns the sum of two runs of bytes from the sum of each.
func (c Checksum) join(first, second uint32, secondLen int) uint32 {
	if c == Adler32 {
		return joinAdler(first, second, secondLen)
	}
	// A CRC is a remainder, so appending n bytes multiplies it by x^(8n).
	power := uint32(1) << (31 - 8) // x^8; the lowest term is the highest bit
	for n := secondLen; n > 0 && first != 0; n >>= 1 {
		if n&1 != 0 {
			first = multiplyModCRC(first, power)
		}
		power = multiplyModCRC(power, power)
	}
	return first ^ second
}

func multiplyModCRC(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= b & -(a >> 31)
		b = b>>1 ^ crc32.IEEE&-(b&1)
	}
	return product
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
