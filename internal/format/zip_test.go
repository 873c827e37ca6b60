package format

import (
	"archive/zip"
	"bytes"
	"errors"
	"hash/crc32"
	"slices"
	"testing"
	"time"

	"github.com/headstart/headstart/internal/parallel"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func TestSeveralEntries(t *testing.T) {
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		if got := unpack(goZip(t, method, short, nil)); !errors.Is(got.err, ErrSeveralEntries) || !bytes.Equal(got.plain, short) {
			t.Errorf("method %d: %d bytes, %v", method, len(got.plain), got.err)
		}
	}
}

func TestStreamedStoredEntryEndsAtItsOwnDescriptor(t *testing.T) {
	inner := goZip(t, zip.Store, short)
	filler := corpus.Bytes(corpus.Random, 1, storedChunk+10)
	for size := storedChunk - 2*longestDescriptor; size < len(filler); size++ {
		plain := slices.Concat(inner, filler[len(inner):size])
		unpack(goZip(t, zip.Store, plain)).mustBe(t, "a zip in a zip", plain)
	}
}

func TestEveryFormOfDescriptor(t *testing.T) {
	for _, plain := range [][]byte{nil, short} {
		packed := pack(t, Header{Format: Zip}, plain)
		totals := unpack(packed).Totals
		s := parallel.Summary{Plain: totals.Plain, Packed: totals.Packed - totals.Framing, Sum: crc32.ChecksumIEEE(plain)}
		before, after, _ := bytes.Cut(packed, record(zipDescriptorMagic).bytes(descriptor(s, true)))
		for _, magic := range []string{zipDescriptorMagic, ""} {
			for _, wide := range []bool{false, true} {
				unpack(slices.Concat(before, []byte(magic), descriptor(s, wide), after)).mustBe(t, "descriptor", plain)
			}
		}
	}
}

// A hollowFile is an archive whose data is zeros that take no memory.
type hollowFile struct {
	header, trailer []byte
	size            int64
}

func (f hollowFile) ReadAt(p []byte, off int64) (int, error) {
	clear(p)
	for at, part := range map[int64][]byte{0: f.header, f.size - int64(len(f.trailer)): f.trailer} {
		if at < off+int64(len(p)) && off < at+int64(len(part)) {
			copy(p[max(at-off, 0):], part[max(off-at, 0):])
		}
	}
	return len(p), nil
}

func TestZip64(t *testing.T) {
	for _, s := range []parallel.Summary{
		{Plain: zipOverflow - 1, Packed: 1000},
		{Plain: zipOverflow, Packed: 1000},
		{Plain: zipOverflow - 1, Packed: zipOverflow - 1}, // only the directory's offset overflows
		{Plain: 5 << 30, Packed: 6 << 30},
	} {
		s.Sum = 0x12345678
		f, err := zipFrame(Header{Name: "big", ModTime: someTime}, testLevel)
		if err != nil {
			t.Fatal(err)
		}
		file := hollowFile{header: f.header, trailer: f.trailer(nil, s)}
		file.size = int64(len(file.header)+len(file.trailer)) + s.Packed
		archive, err := zip.NewReader(file, file.size)
		if err != nil {
			t.Fatalf("%+v: %v", s, err)
		}
		entry := archive.File[0]
		at, err := entry.DataOffset()
		got := parallel.Summary{Plain: int64(entry.UncompressedSize64), Packed: int64(entry.CompressedSize64), Sum: entry.CRC32}
		if got != s || err != nil || at != int64(len(f.header)) {
			t.Errorf("archive/zip finds %+v at %d for %+v, %v", got, at, s, err)
		}
		r := NewReader(bytes.NewReader(file.trailer), 1)
		if err := r.checkDescriptor(s); err != nil {
			t.Errorf("%+v: descriptor: %v", s, err)
		}
		if err := r.readDirectory(s.Sum); err != nil || r.in.Offset() != int64(len(file.trailer)) {
			t.Errorf("%+v: directory: %v", s, err)
		}
	}
}

func TestDOSTime(t *testing.T) {
	when := time.Date(2024, time.February, 29, 23, 59, 58, 0, time.Local)
	if packed := packDOSTime(when); packed != 0x585dbf7d || !unpackDOSTime(packed).Equal(when) {
		t.Errorf("packed as %#x, unpacked as %v", packed, unpackDOSTime(packed))
	}
}
