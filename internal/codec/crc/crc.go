// Package crc computes and joins the CRC-32 of gzip. It is hash/crc32, but twice as
// fast on CPUs that have wide carry-less multiplication without AVX-512.
//
// A CRC is the remainder of a polynomial division. As in hash/crc32, the highest bit of
// a word is the polynomial's lowest term.
package crc

import "hash/crc32"

// Update returns the CRC of some bytes, whose CRC is given, followed by p.
func Update(crc uint32, p []byte) uint32 {
	crc, p = updateWide(crc, p)
	return crc32.Update(crc, crc32.IEEETable, p)
}

// Join returns the CRC of two runs of bytes from the CRC of each. The second run
// moves the first up by its length; the inversions at the start and the end cancel out.
func Join(first, second uint32, secondLen int) uint32 {
	return shift(first, 8*uint64(secondLen)) ^ second
}

// shift multiplies by x^n, which is what appending n bits does to a remainder.
// It squares its way through the bits of n.
func shift(a uint32, n uint64) uint32 {
	const x = 1 << 30
	for power := uint32(x); n > 0 && a != 0; n >>= 1 {
		if n&1 != 0 {
			a = multiply(a, power)
		}
		power = multiply(power, power)
	}
	return a
}

// multiply returns a·b modulo the polynomial. Each turn takes a's lowest term, and
// multiplies b by x.
func multiply(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= b & -(a >> 31)
		b = b>>1 ^ crc32.IEEE&-(b&1)
	}
	return product
}
