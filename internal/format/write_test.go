package format

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/headstart/headstart/internal/testkit/corpus"
)

func TestFieldsAreRawBytes(t *testing.T) {
	longest := strings.Repeat("n", MaxGzipField)
	for _, text := range []string{"日本", "\xff\xfe\x1b", "../../x", longest[:600], longest[:70_000], longest} {
		h := Header{Name: text, Comment: text, ModTime: someTime}
		got := unpack(pack(t, h, short))
		if got.mustBe(t, "gzip", short); got.Header != h {
			t.Errorf("%.20q came back as %.20q and %.20q", text, got.Name, got.Comment)
		}
	}
}

func TestBadHeaderIsRefusedBeforeAnyOutput(t *testing.T) {
	for i, c := range []struct {
		h    Header
		want error
	}{
		{Header{Name: "a\x00b"}, ErrBadField},
		{Header{Comment: strings.Repeat("n", MaxGzipField+1)}, ErrBadField},
		{Header{Format: Zip, Name: strings.Repeat("n", MaxZipField+1)}, ErrBadField},
		{Header{Format: Zip, Comment: strings.Repeat("n", MaxZipField+1)}, ErrBadField},
		{Header{Format: LZW}, ErrUnsupported},
	} {
		var out bytes.Buffer
		_, err := Write(t.Context(), &out, bytes.NewReader(short), c.h, compressor)
		if !errors.Is(err, c.want) || out.Len() > 0 {
			t.Errorf("case %d: %d bytes, %v", i, out.Len(), err)
		}
	}
}

func TestTimesOutOfRangeAreStoredAsNone(t *testing.T) {
	for seconds, fits := range map[int64]bool{
		-1: false, 0: false, 1: true, 1 << 31: true, 1<<32 - 1: true, 1 << 32: false, 1<<32 + 5: false,
	} {
		var want time.Time
		when := time.Unix(seconds, 0)
		if fits {
			want = when
		}
		for _, f := range []Format{Gzip, Zip} {
			if got := unpack(pack(t, Header{Format: f, ModTime: when}, nil)); TimeFits(when) != fits || !got.ModTime.Equal(want) {
				t.Errorf("%v, %d: came back as %v", f, seconds, got.ModTime)
			}
		}
	}
}

func TestWriteAndReadAgreeOnTotals(t *testing.T) {
	for _, f := range []Format{Gzip, Zlib, Zip} {
		var out bytes.Buffer
		totals, err := Write(t.Context(), &out, bytes.NewReader(short), Header{Format: f, Name: "name"}, compressor)
		if got := unpack(out.Bytes()); err != nil || got.Totals != totals {
			t.Errorf("%v: wrote %+v, %v; read %+v", f, totals, err, got.Totals)
		}
	}
}

func TestFailedWriteNeverLooksComplete(t *testing.T) {
	plain := corpus.Bytes(corpus.FASTQ, 1, 1100<<10)
	for _, f := range writable {
		var out bytes.Buffer
		_, err := Write(t.Context(), &out, failAfter(plain, errBroken), Header{Format: f}, compressor)
		if !errors.Is(err, errBroken) {
			t.Errorf("%v, failed read: %v", f, err)
		}
		if got := unpack(out.Bytes()); !errors.Is(got.err, ErrTruncated) {
			t.Errorf("%v, reading what was left: %v", f, got.err)
		}
		for _, size := range []int{0, len(plain)} {
			_, err := Write(t.Context(), failingWriter(errBroken), bytes.NewReader(plain[:size]), Header{Format: f}, compressor)
			if !errors.Is(err, errBroken) {
				t.Errorf("%v, failed write of %d bytes: %v", f, size, err)
			}
		}
	}
}
