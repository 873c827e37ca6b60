package format

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/codec/lzw"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func TestRoundTripProperty(t *testing.T) {
	field := rapid.Map(rapid.SliceOfN(rapid.ByteMin(1), 1, 50), func(p []byte) string { return string(p) })
	rapid.Check(t, func(t *rapid.T) {
		h := Header{Format: rapid.SampledFrom(writable).Draw(t, "format")}
		h.Name, h.Comment = field.Draw(t, "name"), field.Draw(t, "comment")
		members := 1
		if h.Format != Zip {
			members = rapid.IntRange(1, 4).Draw(t, "members")
		}
		var plain, packed []byte
		for range members {
			part := corpus.Bytes(rapid.SampledFrom(corpus.Kinds).Draw(t, "kind"), 1, rapid.IntRange(0, 150_000).Draw(t, "size"))
			plain, packed = append(plain, part...), append(packed, pack(t, h, part)...)
		}
		packed = append(packed, make([]byte, rapid.IntRange(0, 2000).Draw(t, "padding"))...)
		wrappers := []func(io.Reader) io.Reader{iotest.HalfReader, iotest.OneByteReader, iotest.DataErrReader}
		wrap := rapid.SampledFrom(wrappers).Draw(t, "reader")
		got := unpackFrom(wrap(bytes.NewReader(packed)), rapid.IntRange(1, 4).Draw(t, "threads"))
		got.mustBe(t, "round trip", plain)
		named := h.Format == Gzip || h.Format == Zip
		if got.Format != h.Format || got.Packed != int64(len(packed)) || named && got.Name != h.Name {
			t.Fatalf("%+v, %+v", got.Header, got.Totals)
		}
	})
}

// fuzzFormat checks that any input gets one of our errors or none, and the same
// result however it arrives. The check sees each result as well.
func fuzzFormat(f *testing.F, magic string, check func(t *testing.T, packed []byte, got result)) {
	for _, packed := range samples(f, short[:90]) {
		if bytes.HasPrefix(packed, []byte(magic)) {
			f.Add(packed[len(magic):])
			f.Add(slices.Concat(packed[len(magic):], packed))
		}
	}
	known := []error{
		nil, ErrNotCompressed, ErrTruncated, ErrCorrupt, ErrChecksum, ErrLength, ErrHeaderCRC,
		ErrUnsupported, ErrTrailingGarbage, ErrSeveralEntries, lzw.ErrCorrupt,
	}
	f.Fuzz(func(t *testing.T, rest []byte) {
		packed := slices.Concat([]byte(magic), rest[:min(len(rest), 4<<10)])
		got, dripped := unpack(packed), unpackFrom(iotest.OneByteReader(bytes.NewReader(packed)), 1)
		kind := slices.IndexFunc(known, func(err error) bool { return errors.Is(got.err, err) })
		if kind < 0 || !errors.Is(dripped.err, known[kind]) || !bytes.Equal(got.plain, dripped.plain) {
			t.Fatalf("%d bytes and %v at once, %d and %v byte by byte", len(got.plain), got.err, len(dripped.plain), dripped.err)
		}
		check(t, packed, got)
	})
}

// mustAgree fails if the standard library decodes what we decode differently.
func mustAgree(t *testing.T, got result, theirs io.Reader, err error) {
	if err != nil || !isComplete(got.err) {
		return
	}
	if want, err := io.ReadAll(theirs); err != nil || !bytes.HasPrefix(got.plain, want) {
		t.Fatalf("we decode %d bytes, the standard library %d, %v", len(got.plain), len(want), err)
	}
}

func FuzzGzip(f *testing.F) {
	fuzzFormat(f, gzipMagic, func(t *testing.T, packed []byte, got result) {
		theirs, err := gzip.NewReader(bytes.NewReader(packed))
		if err == nil {
			theirs.Multistream(false)
		}
		mustAgree(t, got, theirs, err)
	})
}

func FuzzZlib(f *testing.F) {
	fuzzFormat(f, usualZlibHeader, func(t *testing.T, packed []byte, got result) {
		theirs, err := zlib.NewReader(bytes.NewReader(packed))
		mustAgree(t, got, theirs, err)
	})
}

func FuzzZip(f *testing.F) {
	fuzzFormat(f, zipLocalMagic, func(t *testing.T, packed []byte, got result) {
		if sum := le.AppendUint32(nil, crc32.ChecksumIEEE(got.plain)); isComplete(got.err) && !bytes.Contains(packed, sum) {
			t.Fatal("accepted data whose checksum is nowhere in the archive")
		}
	})
}

func FuzzGzipHeader(f *testing.F) {
	member, headerLen := fullGzip(f, nil)
	f.Add(member[len(gzipMagic):headerLen])
	f.Fuzz(func(t *testing.T, rest []byte) {
		packed := slices.Concat([]byte(gzipMagic), rest)
		h, err := NewReader(bytes.NewReader(packed), 1).Header()
		theirs, theirErr := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			if theirErr == nil && !errors.Is(err, ErrUnsupported) { // Go ignores unknown flags
				t.Fatalf("refused a header that compress/gzip reads: %v", err)
			}
			return
		}
		if theirErr == nil && (theirs.Name != fromLatin1(h.Name) || theirs.Comment != fromLatin1(h.Comment) ||
			!theirs.ModTime.Equal(h.ModTime)) {
			t.Fatalf("%+v, but compress/gzip reads %+v", h, theirs.Header)
		}
		h.Format = Gzip
		if again := unpack(pack(t, h, nil)); again.Header != h {
			t.Fatalf("%+v came back as %+v", h, again.Header)
		}
	})
}

func fromLatin1(s string) string {
	var out strings.Builder
	for _, b := range []byte(s) {
		out.WriteRune(rune(b))
	}
	return out.String()
}
