package format

import (
	"cmp"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/headstart/headstart/internal/parallel"
)

// A zip of one entry, written in one pass, is
//
//	local header | data | descriptor | central header | [end64 | locator] | end
//
// The descriptor holds the checksum and sizes, which the local header comes too
// early to know. Nor can it know whether they will need 64 bits (zip64), yet it must
// announce their width, so that is always 64, as with pigz. The directory uses
// zip64 only where 32 bits do not do.
const (
	zipLocalMagic      = "PK\x03\x04"
	zipDescriptorMagic = "PK\x07\x08"
	zipCentralMagic    = "PK\x01\x02"
	zipSignatureMagic  = "PK\x05\x05"
	zipEnd64Magic      = "PK\x06\x06"
	zipLocatorMagic    = "PK\x06\x07"
	zipEndMagic        = "PK\x05\x06"

	// The lengths of the records without their variable parts.
	zipMagicLen   = 4
	zipLocalLen   = 30
	zipCentralLen = 46
	zipEnd64Len   = 56
	zipEnd64Lead  = 12 // the part that its own size leaves out
	zipLocatorLen = 20
	zipEndLen     = 22

	zipEncrypted     = 1 << 0
	zipTightest      = 1 << 1
	zipFastest       = 1 << 2
	zipHasDescriptor = 1 << 3
	zipUTF8          = 1 << 11

	zip64Version     = 45
	zipUnknownSystem = 0xff << 8 // so that unzip applies the umask, and leaves the name alone
	methodStore      = 0

	extraZip64    = 0x0001
	extraUnixTime = 0x5455
	hasModTime    = 1 // in the first byte of extraUnixTime

	// zipOverflow in a field of 32 bits says that zip64 holds the value.
	zipOverflow = math.MaxUint32
)

// A record is little-endian fields, appended in turn.
type record []byte

func (r record) u16(v int) record      { return le.AppendUint16(r, uint16(v)) }
func (r record) u32(v int64) record    { return le.AppendUint32(r, uint32(v)) }
func (r record) u64(v int64) record    { return le.AppendUint64(r, uint64(v)) }
func (r record) text(s string) record  { return append(r, s...) }
func (r record) bytes(p []byte) record { return append(r, p...) }

// A zipWriter holds what the local and the central header have in common.
type zipWriter struct {
	name, comment string
	flags         int
	dosTime       uint32
	timeExtra     record
}

func zipFrame(h Header, level int) (frame, error) {
	switch {
	case len(h.Name) > MaxZipField:
		return frame{}, fieldTooLong("name", MaxZipField)
	case len(h.Comment) > MaxZipField:
		return frame{}, fieldTooLong("comment", MaxZipField)
	}
	z := zipWriter{name: cmp.Or(h.Name, "-"), comment: h.Comment, flags: zipHasDescriptor, dosTime: dosEpoch}
	switch {
	case level >= 9:
		z.flags |= zipTightest
	case level == 1:
		z.flags |= zipFastest
	}
	text := z.name + " " + z.comment
	if utf8.ValidString(text) && strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		z.flags |= zipUTF8
	}
	if TimeFits(h.ModTime) {
		z.dosTime = packDOSTime(h.ModTime)
		z.timeExtra = append(record{}.u16(extraUnixTime).u16(5), hasModTime).u32(h.ModTime.Unix())
	}
	unknown, extra := z.widen(parallel.Summary{})
	local := z.sharedFields(record(zipLocalMagic), unknown, extra).text(z.name).bytes(extra)
	return frame{local, parallel.Layout{Sum: parallel.CRC32}, func(out []byte, s parallel.Summary) []byte {
		return append(out, z.trailer(int64(len(local)), s)...)
	}}, nil
}

// widen moves the sizes into an extra field.
func (z zipWriter) widen(s parallel.Summary) (marked parallel.Summary, extra record) {
	return parallel.Summary{Plain: zipOverflow, Packed: zipOverflow, Sum: s.Sum},
		record{}.u16(extraZip64).u16(16).u64(s.Plain).u64(s.Packed).bytes(z.timeExtra)
}

func (z zipWriter) sharedFields(r record, s parallel.Summary, extra record) record {
	return r.u16(zip64Version).u16(z.flags).u16(methodDeflate).u32(int64(z.dosTime)).
		u32(int64(s.Sum)).u32(s.Packed).u32(s.Plain).u16(len(z.name)).u16(len(extra))
}

func (z zipWriter) trailer(localLen int64, s parallel.Summary) []byte {
	out := record(zipDescriptorMagic).bytes(descriptor(s, true))
	centralAt := localLen + s.Packed + int64(len(out))

	extra := z.timeExtra
	if max(s.Packed, s.Plain) >= zipOverflow {
		s, extra = z.widen(s)
	}
	central := z.sharedFields(record(zipCentralMagic).u16(zipUnknownSystem|zip64Version), s, extra).u16(len(z.comment)).
		u16(0).u16(0).u32(0).u32(0). // disk, two kinds of attributes, offset of the local header
		text(z.name).bytes(extra).text(z.comment)
	centralLen := int64(len(central))
	out = out.bytes(central)

	// The zeros below number disks, and the ones count entries or disks.
	if centralAt >= zipOverflow {
		out = out.text(zipEnd64Magic).u64(zipEnd64Len - zipEnd64Lead).u16(zip64Version).u16(zip64Version).
			u32(0).u32(0).u64(1).u64(1).u64(centralLen).u64(centralAt)
		out = out.text(zipLocatorMagic).u32(0).u64(centralAt + centralLen).u32(1)
	}
	return out.text(zipEndMagic).u16(0).u16(0).u16(1).u16(1).u32(centralLen).u32(min(centralAt, zipOverflow)).
		u16(0) // the length of the archive's comment
}

// descriptor returns a descriptor without its magic.
func descriptor(s parallel.Summary, wide bool) record {
	r := record{}.u32(int64(s.Sum))
	if wide {
		return r.u64(s.Packed).u64(s.Plain)
	}
	return r.u32(s.Packed).u32(s.Plain)
}
