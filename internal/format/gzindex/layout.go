package gzindex

// The stored form, which docs/index.md describes field by field:
//
//	| magic, version | checkpoints | table, in pages | probes | footer |
//
// It is written front to back without seeking, and read from the back. Each checkpoint,
// each page and the footer has a checksum of its own, so a reader loads only what it needs.
const (
	magic   = "\x89PGZI\r\n"
	version = 1
	headLen = len(magic) + 1

	sumLen      = 4
	recordLen   = 4*8 + 3*sumLen
	pageRecords = 93 // with its checksum, a page is 4 KiB
	pageLen     = pageRecords*recordLen + sumLen

	probeLen  = 8 + trailerLen
	footerLen = 3*8 + 4 + sumLen + 2 + 2*sumLen

	// maxSpanPacked bounds what a reader allocates. A Builder stays below half of it, but
	// cannot cut within a member's header, which may have two fields of a MiB.
	maxSpanPacked = 8 << 20

	flagGarbage = 1 << 0
)

// A position is a place in the plain data.
type position struct {
	offset   int64
	newlines int64 // before offset
}

// A record is a row of the table. It describes the start of a span, and the next record
// its end. So the table ends with one more, whose sums are 0.
type record struct {
	packed int64 // offset in the gzip file
	position
	checkpoint int64 // offset in the index

	packedSum     uint32 // CRC-32C
	plainSum      uint32 // CRC-32
	checkpointSum uint32 // CRC-32C
}

func (r record) append(p []byte) []byte {
	for _, n := range [...]int64{r.packed, r.offset, r.newlines, r.checkpoint} {
		p = le.AppendUint64(p, uint64(n))
	}
	return le.AppendUint32(le.AppendUint32(le.AppendUint32(p, r.packedSum), r.plainSum), r.checkpointSum)
}

func parseRecord(p []byte) record {
	return record{
		packed:        int64At(p, 0),
		position:      position{offset: int64At(p, 8), newlines: int64At(p, 16)},
		checkpoint:    int64At(p, 24),
		packedSum:     le.Uint32(p[32:]),
		plainSum:      le.Uint32(p[36:]),
		checkpointSum: le.Uint32(p[40:]),
	}
}

func int64At(p []byte, at int) int64 { return int64(le.Uint64(p[at:])) }

// pageSum also covers the page's number and the whole table's checksum, so that a page
// from another place or from another index is caught.
func pageSum(tableSum uint32, number int64, records []byte) uint32 {
	return crc32c(crc32c(0, le.AppendUint64(le.AppendUint32(nil, tableSum), uint64(number))), records)
}

// tableLen returns the stored size of a table.
func tableLen(records int64) int64 {
	return records*recordLen + (records+pageRecords-1)/pageRecords*sumLen
}

// A probe is a copy of a few bytes of the gzip file, by which Open recognises it. Bytes
// beyond the file's end are 0.
type probe struct {
	offset int64
	bytes  [trailerLen]byte
}

type footer struct {
	probes      []probe
	fileSize    int64
	tableOffset int64
	spans       int64
	framing     uint32 // bytes in the header and trailer of the first member
	lastSum     uint32 // in the last member's trailer
	flags       byte
	tableSum    uint32
}

// maxFooterLen includes the probes, whose count is one byte.
const maxFooterLen = 255*probeLen + footerLen

func (f *footer) bytes() (p []byte) {
	for _, probe := range f.probes {
		p = append(le.AppendUint64(p, uint64(probe.offset)), probe.bytes[:]...)
	}
	for _, n := range [...]int64{f.fileSize, f.tableOffset, f.spans} {
		p = le.AppendUint64(p, uint64(n))
	}
	p = le.AppendUint32(le.AppendUint32(p, f.framing), f.lastSum)
	p = le.AppendUint32(append(p, f.flags, byte(len(f.probes))), f.tableSum)
	return le.AppendUint32(p, crc32c(0, p))
}

// parseFooter reads the footer from the last bytes of an index of the given size.
func parseFooter(tail []byte, indexSize int64) (footer, error) {
	if len(tail) < footerLen {
		return footer{}, errDamaged
	}
	fixed := tail[len(tail)-footerLen:]
	length := int(fixed[33])*probeLen + footerLen
	if length > len(tail) {
		return footer{}, errDamaged
	}
	whole := tail[len(tail)-length:]
	f := footer{
		fileSize: int64At(fixed, 0), tableOffset: int64At(fixed, 8), spans: int64At(fixed, 16),
		framing: le.Uint32(fixed[24:]), lastSum: le.Uint32(fixed[28:]), flags: fixed[32], tableSum: le.Uint32(fixed[34:]),
	}
	if crc32c(0, whole[:length-sumLen]) != le.Uint32(fixed[38:]) ||
		f.spans < 1 || f.spans > indexSize/recordLen || f.tableOffset < int64(headLen) ||
		f.tableOffset != indexSize-int64(length)-tableLen(f.spans+1) {
		return footer{}, errDamaged
	}
	for p := whole[:length-footerLen]; len(p) > 0; p = p[probeLen:] {
		probe := probe{int64At(p, 0), [trailerLen]byte(p[8:])}
		if probe.offset < 0 || probe.offset >= f.fileSize {
			return footer{}, errDamaged
		}
		f.probes = append(f.probes, probe)
	}
	return f, nil
}
