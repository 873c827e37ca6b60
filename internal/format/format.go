// Package format reads and writes the framing around compressed data: gzip
// (RFC 1952), BGZF, zlib (RFC 1950) and zip with one entry. It also reads .Z.
// It sees bytes, never files or flags.
//
// Every checksum and length that a format keeps is checked, and no field of the
// input decides how much memory is taken.
package format

import (
	"encoding/binary"
	"math"
	"time"
)

// A Format is a kind of compressed file.
type Format int

const (
	// Gzip is written as one member, and read with any number.
	Gzip Format = iota
	// Zlib stores no name, comment or time.
	Zlib
	// Zip has one entry.
	Zip
	// BGZF is gzip in members of at most 64 KiB, with no name, comment or time.
	BGZF
	// LZW is the .Z of compress(1). It is only read.
	LZW
)

// String returns the format's usual name.
func (f Format) String() string {
	return [...]string{Gzip: "gzip", Zlib: "zlib", Zip: "zip", BGZF: "BGZF", LZW: "compress"}[f]
}

// The longest name or comment that is written or read, in bytes. Zip's limit
// is the format's own.
const (
	MaxGzipField = 1 << 20
	MaxZipField  = math.MaxUint16
)

// A Header describes the first member of a file. Write leaves out what a
// format has no place for.
type Header struct {
	Format Format
	// Name is raw bytes in no particular encoding. One that was read may be any
	// path at all. In a zip, an empty one is written as "-".
	Name string
	// Comment is raw bytes. A zip's follows the data, and is not read.
	Comment string
	// ModTime is kept to the second. It is zero where there is none; one that
	// fails TimeFits is written as none.
	ModTime time.Time
	// Stored reports a zip entry that is not compressed. Write ignores it.
	Stored bool
}

// TimeFits reports whether a header can hold t: after the first second of 1970,
// which stands for no time, and up to February 2106.
func TimeFits(t time.Time) bool { return t.Unix() > 0 && t.Unix() <= math.MaxUint32 }

func packTime(t time.Time) uint32 {
	if !TimeFits(t) {
		return 0
	}
	return uint32(t.Unix())
}

func unpackTime(seconds uint32) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(int64(seconds), 0)
}

// Totals count what went through. After an error they count as far as it got.
type Totals struct {
	Plain int64
	// Packed is the whole compressed side: framing and trailing zeros too.
	Packed int64
	// Framing is the part of Packed that gzip leaves out of a ratio: the header and
	// trailer of the first member. It is 0 for BGZF that is written.
	Framing int64
	// Sum is the checksum in the last trailer, which gzip -lv shows: Adler-32 for
	// zlib, else CRC-32. It is 0 for .Z, which has none.
	Sum uint32
}

var le = binary.LittleEndian
