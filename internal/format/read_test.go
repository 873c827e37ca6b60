package format

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/headstart/headstart/internal/codec/lzw"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func TestCutAtAnyByte(t *testing.T) {
	for name, packed := range samples(t, short) {
		for cut := range len(packed) {
			for threads := 1; threads <= 2; threads++ {
				got := unpackFrom(bytes.NewReader(packed[:cut]), threads)
				tooShortToTell := cut < 8 && errors.Is(got.err, ErrNotCompressed)
				if !errors.Is(got.err, ErrTruncated) && !tooShortToTell {
					t.Fatalf("%s cut at %d of %d, %d threads: %v", name, cut, len(packed), threads, got.err)
				}
				if name != "stored zip" && !bytes.HasPrefix(short, got.plain) {
					t.Fatalf("%s cut at %d: wrong bytes", name, cut)
				}
			}
		}
	}
}

func TestCutInALaterMember(t *testing.T) {
	for _, f := range []Format{Gzip, Zlib} {
		member := pack(t, Header{Format: f}, short)
		for cut := 1; cut < len(member); cut++ {
			if got := unpack(slices.Concat(member, member[:cut])); !errors.Is(got.err, ErrTruncated) {
				t.Errorf("%v cut at %d: %v", f, cut, got.err)
			}
		}
	}
}

func TestBGZFCutBetweenMembers(t *testing.T) {
	packed := pack(t, Header{Format: BGZF}, corpus.Bytes(corpus.FASTQ, 1, 400<<10))
	for cut := 0; cut < len(packed); cut += 1 + int(le.Uint16(packed[cut+16:])) {
		for threads := 1; threads <= 3; threads++ {
			if got := unpackFrom(bytes.NewReader(packed[:cut]), threads); !errors.Is(got.err, ErrTruncated) {
				t.Errorf("cut at %d, %d threads: %v", cut, threads, got.err)
			}
		}
	}
}

func TestNoFlippedBitGivesWrongData(t *testing.T) {
	plain := short[:200]
	for name, packed := range samples(t, plain) {
		for i := range packed {
			damaged := slices.Clone(packed)
			damaged[i] ^= 1 << (i % 8)
			got := unpack(damaged)
			if isComplete(got.err) && !bytes.Equal(got.plain, plain) {
				t.Errorf("%s, byte %d: wrong data with %v", name, i, got.err)
			}
		}
	}
}

func isComplete(err error) bool {
	return err == nil || errors.Is(err, ErrTrailingGarbage) || errors.Is(err, ErrSeveralEntries)
}

func TestDamageIsNamed(t *testing.T) {
	all := samples(t, short)
	descriptorAt := bytes.Index(all["zip"], []byte(zipDescriptorMagic))
	for _, c := range []struct {
		sample string
		at     int // from the end if negative
		flip   byte
		want   error
	}{
		{"gzip", -8, 1, ErrChecksum},
		{"gzip", -1, 1, ErrLength},
		{"gzip", 2, 1, ErrUnsupported},
		{"gzip", 3, flagEncrypted, ErrUnsupported},
		{"gzip", 3, 0x80, ErrUnsupported},
		{"BGZF", 18, 2, ErrCorrupt},
		{"BGZF", -8, 1, ErrChecksum},
		{"BGZF", -1, 1, ErrLength},
		{"zlib", -1, 1, ErrChecksum},
		{"zip", 6, zipEncrypted, ErrUnsupported},
		{"zip", 8, 4, ErrUnsupported},
		{"zip", descriptorAt + 4, 1, ErrChecksum},
		{"zip", descriptorAt + 8, 1, ErrLength},
		{"zip", descriptorAt + 16, 1, ErrLength},
		{"zip", descriptorAt + longestDescriptor + 16, 1, ErrChecksum},
		{"zip", -12, 2, ErrSeveralEntries},
	} {
		damaged := slices.Clone(all[c.sample])
		damaged[(c.at+len(damaged))%len(damaged)] ^= c.flip
		if got := unpack(damaged); !errors.Is(got.err, c.want) {
			t.Errorf("%+v: %v", c, got.err)
		}
	}
}

func TestHeaderCRCCoversTheWholeHeader(t *testing.T) {
	member, headerLen := fullGzip(t, short)
	unpack(member).mustBe(t, "sound header", short)
	for i := 4; i < headerLen; i++ {
		if member[i] == 0 || i == gzipFixedLen {
			continue // changing a length or a terminator moves the checksum
		}
		damaged := slices.Clone(member)
		damaged[i] ^= 0x80
		if got := unpack(damaged); !errors.Is(got.err, ErrHeaderCRC) {
			t.Errorf("byte %d: %v", i, got.err)
		}
	}
}

func TestWhatFollowsTheLastMember(t *testing.T) {
	zeros := string(make([]byte, 70_000))
	for name, packed := range samples(t, short) {
		oneByte := ErrTruncated // as in gzip, which does not read zlib and treats zip apart
		if name == Zlib.String() || strings.HasSuffix(name, " zip") || name == Zip.String() {
			oneByte = ErrTrailingGarbage
		}
		for tail, want := range map[string]error{
			"\x00": nil, zeros: nil,
			"j": oneByte, "junk": ErrTrailingGarbage, "x^2 + y^2": ErrTrailingGarbage,
			zeros + "\x01": ErrTrailingGarbage, "\x00" + string(packed): ErrTrailingGarbage,
		} {
			if got := unpack(slices.Concat(packed, []byte(tail))); !errors.Is(got.err, want) || !bytes.Equal(got.plain, short) {
				t.Errorf("%s and %.10q: %d bytes, %v", name, tail, len(got.plain), got.err)
			}
		}
	}
}

func TestTotalsCoverAllMembers(t *testing.T) {
	first := pack(t, Header{Name: "first"}, short)
	packed := slices.Concat(first, pack(t, Header{}, nil), pack(t, Header{Format: BGZF}, short),
		pack(t, Header{Name: "last"}, short[:9]), make([]byte, 3))
	want := Totals{Plain: int64(2*len(short) + 9), Packed: int64(len(packed)), Framing: 18 + 6, Sum: crc32.ChecksumIEEE(short[:9])}
	for threads := 1; threads <= 2; threads++ {
		if got := unpackFrom(bytes.NewReader(packed), threads); got.err != nil || got.Totals != want || got.Name != "first" {
			t.Errorf("%d threads: %+v of %q, %v; want %+v", threads, got.Totals, got.Name, got.err, want)
		}
	}
}

func TestMembersCostFewAllocations(t *testing.T) {
	const members = 5000
	member, _ := fullGzip(t, []byte("tiny"))
	packed := bytes.Repeat(member, members)
	allocations := testing.AllocsPerRun(1, func() {
		totals, err := NewReader(bytes.NewReader(packed), 2).Decode(t.Context(), io.Discard)
		if err != nil || totals.Plain != 4*members {
			t.Fatalf("%+v, %v", totals, err)
		}
	})
	if allocations > members/100 {
		t.Errorf("%v allocations for %d members", allocations, members)
	}
}

func TestEndlessNameIsRefusedAtOnce(t *testing.T) {
	for _, flag := range []byte{flagName, flagComment} {
		text := strings.NewReader(strings.Repeat("n", 3*MaxGzipField))
		got := unpackFrom(io.MultiReader(bytes.NewReader([]byte{0x1f, 0x8b, 8, flag}), text), 2)
		if !errors.Is(got.err, ErrBadField) || text.Len() < MaxGzipField {
			t.Errorf("flag %d: %v, with %d bytes unread", flag, got.err, text.Len())
		}
	}
}

func TestForeignFormatsAreNamed(t *testing.T) {
	for name, start := range map[string]string{
		"pack": "\x1f\x1e\x00", "LZH": "\x1f\xa0\x00", "bzip2": "BZh91AY&SY", "xz": "\xfd7zXZ\x00\x00", "zstd": "(\xb5/\xfd$",
	} {
		foreign, ok := errors.AsType[*ForeignError](unpack([]byte(start)).err)
		if !ok || !strings.Contains(foreign.Error(), name) {
			t.Errorf("%s: %v", name, foreign)
		}
		if _, err := unpackOrCopy([]byte(start)); (err != nil) != (start[0] == 0x1f) {
			t.Errorf("%s, copying: %v", name, err)
		}
	}
}

func TestTextThatBeginsLikeZlibIsCopied(t *testing.T) {
	text := corpus.Bytes(corpus.Source, 2, 1500)
	for _, start := range []string{"x^", "HK", "XG", "hC", "8O", "(S", "H\r"} {
		if !hasZlibHeader([]byte(start)) {
			t.Fatalf("%q is no zlib header", start)
		}
		bodies := [][]byte{nil, []byte("é\n"), bytes.Repeat([]byte("3"), 2000), bytes.Repeat([]byte("caf\xe9 "), 20)}
		for i := range 100 {
			bodies = append(bodies, text[i:], text[7*i:][:i])
		}
		for _, body := range bodies {
			in := slices.Concat([]byte(start), body)
			if got, err := unpackOrCopy(in); err != nil || !bytes.Equal(got, in) {
				t.Fatalf("%.40q: %v", in, err)
			}
		}
	}
}

func TestCopyingStillDecodesAndChecks(t *testing.T) {
	for name, packed := range samples(t, short) {
		if got, err := unpackOrCopy(packed); err != nil || !bytes.Equal(got, short) {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := unpackOrCopy(packed[:len(packed)/2]); !errors.Is(err, ErrTruncated) {
			t.Errorf("half of %s: %v", name, err)
		}
	}
}

var errBroken = errors.New("broken")

func failAfter(p []byte, err error) io.Reader {
	return io.MultiReader(bytes.NewReader(p), iotest.ErrReader(err))
}

func failingWriter(err error) io.Writer {
	r, w := io.Pipe()
	r.CloseWithError(err)
	return w
}

// A source that fails may say why with an error that wraps io.EOF, as a dropped connection does.
var errWrappedEOF = fmt.Errorf("connection lost: %w", io.EOF)

func TestReadErrorIsNeverTakenForTheEnd(t *testing.T) {
	all := samples(t, short[:100])
	all["two members"] = slices.Concat(all["gzip"], all["gzip"])
	all["padded"] = slices.Concat(all["gzip"], make([]byte, 9))
	all["compress"] = []byte(lzw.Magic + "\x90a\x00")
	for _, fault := range []error{errBroken, errWrappedEOF, io.ErrUnexpectedEOF, fmt.Errorf("body: %w", io.ErrUnexpectedEOF)} {
		for name, packed := range all {
			for cut := range len(packed) + 1 {
				if got := unpackFrom(failAfter(packed[:cut], fault), 2); !errors.Is(got.err, fault) {
					t.Fatalf("%s at %d: %v, want %v", name, cut, got.err, fault)
				}
				if _, err := unpackOrCopyFrom(failAfter(packed[:cut], fault)); !errors.Is(err, fault) {
					t.Fatalf("%s at %d, copying: %v, want %v", name, cut, err, fault)
				}
			}
		}
	}
}

func TestWriteErrorIsNeverBlamedOnTheInput(t *testing.T) {
	for name, packed := range samples(t, short) {
		_, err := NewReader(bytes.NewReader(packed), 2).Decode(t.Context(), failingWriter(errWrappedEOF))
		if !errors.Is(err, errWrappedEOF) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// A long stream is read ahead, so a read may be under way when the garbage is met. It takes
// the race detector to fail this.
func TestGarbageIsReportedWhileAReadIsUnderWay(t *testing.T) {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	for range 3 {
		_, _ = w.Write(make([]byte, 1<<20))
		_, _ = w.Write(corpus.Bytes(corpus.Random, 1, 100<<10))
	}
	_ = w.Close() // a Buffer takes everything
	packed.WriteString(strings.Repeat("junk", 1<<19))
	if got := unpack(packed.Bytes()); !errors.Is(got.err, ErrTrailingGarbage) {
		t.Error(got.err)
	}
}

func TestDecodeStopsForWriteErrorAndContext(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	all := samples(t, short)
	all["plain"] = short
	for name, packed := range all {
		if _, err := NewReader(bytes.NewReader(packed), 2).DecodeOrCopy(t.Context(), failingWriter(errBroken)); !errors.Is(err, errBroken) {
			t.Errorf("%s, failed write: %v", name, err)
		}
		if _, err := NewReader(bytes.NewReader(packed), 2).DecodeOrCopy(cancelled, io.Discard); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", name, err)
		}
	}
}

func BenchmarkTinyMembers(b *testing.B) {
	packed := bytes.Repeat(pack(b, Header{Name: "name"}, []byte("one line\n")), 100_000)
	b.ReportAllocs()
	b.SetBytes(int64(len(packed)))
	for b.Loop() {
		if _, err := NewReader(bytes.NewReader(packed), 0).Decode(b.Context(), io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}
