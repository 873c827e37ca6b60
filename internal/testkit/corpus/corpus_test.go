package corpus

import (
	"bytes"
	"compress/flate"
	"hash/crc32"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestSeedAloneDecidesTheBytes(t *testing.T) {
	for _, kind := range Kinds {
		want := Bytes(kind, 1, 50_000)
		got := make([]byte, len(want))
		if _, err := io.ReadFull(iotest.OneByteReader(New(kind, 1)), got); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%v: other bytes when read one at a time (error %v)", kind, err)
		}
		if bytes.Equal(Bytes(kind, 2, len(want)), want) {
			t.Errorf("%v: two seeds give the same bytes", kind)
		}
	}
}

// Published sizes, and other packages' tests, rest on these bytes.
func TestTheBytesNeverChange(t *testing.T) {
	for kind, want := range map[Kind]uint32{
		Source: 0x910f8aa8, Binary: 0x96a00afa, Log: 0x5a16efbe, FASTQ: 0x26bc650e, Random: 0xa861b1c7,
	} {
		if got := crc32.ChecksumIEEE(Bytes(kind, 1, 1<<20)); got != want {
			t.Errorf("%v has the CRC %#x, want %#x", kind, got, want)
		}
	}
}

func TestCompressesLikeRealFiles(t *testing.T) {
	percent := map[Kind][2]float64{Source: {19, 27}, Binary: {32, 44}, Log: {7, 15}, FASTQ: {24, 36}, Random: {100, 101}}
	for _, kind := range Kinds {
		data := Bytes(kind, 7, 2<<20)
		var packed bytes.Buffer
		w, _ := flate.NewWriter(&packed, 6)
		_, _ = w.Write(data)
		_ = w.Close()
		got := 100 * float64(packed.Len()) / float64(len(data))
		t.Logf("%v: %.1f%%", kind, got)
		if want := percent[kind]; got < want[0] || got > want[1] {
			t.Errorf("%v deflates to %.1f%%, want within %v", kind, got, want)
		}
	}
}

func TestReadsAreWellFormedAndWorsenTowardsTheEnd(t *testing.T) {
	lines := strings.Split(string(Bytes(FASTQ, 3, 200_000)), "\n")
	var early, late int
	for ; len(lines) > 4; lines = lines[4:] {
		if lines[0][0] != '@' || strings.Trim(lines[1], "ACGTN") != "" || lines[2] != "+" || len(lines[3]) != len(lines[1]) {
			t.Fatalf("malformed record %q", lines[:4])
		}
		early += int(lines[3][20])
		late += int(lines[3][readLength-1])
	}
	if late >= early {
		t.Errorf("qualities sum to %d early in the reads and %d at their end", early, late)
	}
}

func TestParseKind(t *testing.T) {
	for _, kind := range Kinds {
		if got, err := ParseKind(kind.String()); got != kind || err != nil {
			t.Errorf("ParseKind(%q) = %v, %v", kind, got, err)
		}
	}
	if _, err := ParseKind("video"); err == nil {
		t.Error("an unknown kind was accepted")
	}
}

func BenchmarkGenerate(b *testing.B) {
	for _, kind := range Kinds {
		b.Run(kind.String(), func(b *testing.B) {
			r, buf := New(kind, 1), make([]byte, 1<<20)
			b.SetBytes(int64(len(buf)))
			for b.Loop() {
				_, _ = r.Read(buf)
			}
		})
	}
}
