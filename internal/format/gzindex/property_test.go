package gzindex

import (
	"bytes"
	stdgzip "compress/gzip"
	"context"
	"errors"
	"io"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func drawPlain(t *rapid.T) []byte {
	size := rapid.SampledFrom([]int{40_000, 3000, 100_000, 50, 1, 0}).Draw(t, "size")
	seed := rapid.Uint64Range(1, 3).Draw(t, "seed")
	switch rapid.IntRange(0, 5).Draw(t, "data") {
	case 0:
		return bytes.Repeat([]byte(rapid.SampledFrom([]string{"\x00", "\n", "ab\n"}).Draw(t, "unit")), size/3)
	case 1: // stored, this holds markers and headers that are only data
		inner := corpus.Bytes(corpus.Log, seed, size)
		return append(markedMember(inner, 2000, 0), bgzfFile(inner, 2000)...)
	}
	return corpus.Bytes(rapid.SampledFrom(corpus.Kinds).Draw(t, "kind"), seed, size)
}

// drawFile joins the work of several writers.
func drawFile(t *rapid.T) (packed, plain []byte) {
	for range rapid.IntRange(1, 3).Draw(t, "members") {
		data := drawPlain(t)
		piece := rapid.SampledFrom([]int{5000, 300, 35_000}).Draw(t, "piece")
		switch rapid.IntRange(0, 3).Draw(t, "writer") {
		case 0:
			packed = append(packed, bgzfFile(data, piece)...)
		case 1:
			packed = append(packed, markedMember(data, piece, rapid.SampledFrom([]int{0, 20, 32 << 10}).Draw(t, "history"))...)
		default:
			packed = append(packed, stdMember(t, data, rapid.SampledFrom([]int{6, 0, 1, stdgzip.HuffmanOnly}).Draw(t, "level"))...)
		}
		plain = append(plain, data...)
	}
	return append(packed, make([]byte, rapid.SampledFrom([]int{0, 0, 1, 5000}).Draw(t, "padding"))...), plain
}

func drawSpacing(t *rapid.T) *spacing {
	s := spansOf(rapid.SampledFrom([]int{5000, 700, 20_000}).Draw(t, "span"))
	s.packedPerByte = rapid.Int64Range(0, 1).Draw(t, "packedPerByte")
	return s
}

// A decodedCopier serves ranges without an index.
type decodedCopier struct {
	plain []byte
	step  int
}

func (d decodedCopier) Copy(_ context.Context, dst io.Writer, r Range, _ CopyOptions) (int64, error) {
	return Filter(dst, r, func(w io.Writer) error {
		for p := range slices.Chunk(d.plain, d.step) {
			if _, err := w.Write(p); err != nil {
				return err
			}
		}
		return nil
	})
}

func TestRangesAreSlicesOfTheData(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		packed, plain := drawFile(t)
		threads := rapid.IntRange(1, 3).Draw(t, "threads")
		x := open(t, packed, build(t, packed, BuildOptions{Threads: threads, spacing: drawSpacing(t)}))
		expect(t, x, Bytes(0, ToEnd), threads, plain)
		all, at := lines(plain), x.NewReaderAt()
		for range 4 {
			offset, length := rapid.IntRange(0, len(plain)+1).Draw(t, "offset"), rapid.IntRange(1, 30_000).Draw(t, "length")
			if rapid.Bool().Draw(t, "atSpan") {
				r, err := x.record(rapid.Int64Range(0, x.spans).Draw(t, "record"))
				must(t, err)
				offset = max(int(r.offset)-rapid.SampledFrom([]int{0, 1, length}).Draw(t, "before"), 0)
			}
			wantBytes := plain[min(offset, len(plain)):min(offset+length, len(plain))]
			first := 1 + countNewlines(plain[:min(offset, len(plain))]) + rapid.IntRange(0, 1).Draw(t, "later")
			last := first + length%300
			wantLines := bytes.Join(all[min(first-1, len(all)):min(last, len(all))], nil)
			for _, c := range []copier{x, decodedCopier{plain, length}} {
				expectOrBeyond(t, c, Bytes(int64(offset), int64(length)), threads, wantBytes, offset > 0)
				expectOrBeyond(t, c, Lines(int64(first), int64(last)), threads, wantLines, first > 1)
			}
			p := make([]byte, length)
			if n, err := at.ReadAt(p, int64(offset)); !bytes.Equal(p[:n], wantBytes) || (err == io.EOF) != (n < length) {
				t.Fatalf("ReadAt(%d, %d): %d, %v", length, offset, n, err)
			}
		}
	})
}

func expectOrBeyond(t failer, c copier, r Range, threads int, want []byte, mayBeBeyond bool) {
	t.Helper()
	if len(want) > 0 || !mayBeBeyond {
		expect(t, c, r, threads, want)
	} else if got, err := read(c, r, threads); len(got) > 0 || !errors.Is(err, ErrBeyondEnd) {
		t.Fatalf("%+v: %d bytes, %v; want ErrBeyondEnd", r, len(got), err)
	}
}

func TestPartsHoldTheRecordsThatStartInTheirShare(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		packed, plain := drawFile(t)
		x := open(t, packed, build(t, packed, BuildOptions{spacing: drawSpacing(t)}))
		n, recordLines := rapid.IntRange(1, 12).Draw(t, "parts"), rapid.SampledFrom([]int{1, 4, 500}).Draw(t, "recordLines")
		want, k, offset := make([][]byte, n), 0, 0
		for record := range slices.Chunk(lines(plain), recordLines) {
			for offset >= len(plain)*(k+1)/n {
				k++
			}
			data := bytes.Join(record, nil)
			want[k], offset = append(want[k], data...), offset+len(data)
		}
		for k := range n {
			expect(t, x, x.Part(int64(k+1), int64(n), int64(recordLines)), 1+k%3, want[k])
		}
	})
}

func TestTheIndexDependsOnTheFileAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		packed, _ := drawFile(t)
		s := drawSpacing(t)
		var index bytes.Buffer
		b := NewBuilder(context.Background(), &index, BuildOptions{Threads: 5, spacing: s})
		for p := range slices.Chunk(packed, rapid.IntRange(1, 3000).Draw(t, "write")) {
			_, err := b.Write(p)
			must(t, err)
		}
		_, err := b.Finish()
		must(t, err)
		if !bytes.Equal(index.Bytes(), build(t, packed, BuildOptions{Threads: 1, spacing: s})) {
			t.Fatalf("the indexes differ")
		}
	})
}

func TestBuildingJudgesAFileAsDecodingDoes(t *testing.T) {
	faults := []error{
		nil, format.ErrTruncated, format.ErrCorrupt, format.ErrChecksum, format.ErrLength,
		format.ErrTrailingGarbage, format.ErrNotCompressed, format.ErrUnsupported, format.ErrHeaderCRC, format.ErrNoEndMarker,
	}
	rapid.Check(t, func(t *rapid.T) {
		packed, _ := drawFile(t)
		at := rapid.IntRange(0, len(packed)-1).Draw(t, "at")
		if rapid.Bool().Draw(t, "fromEnd") {
			at = len(packed) - 1 - at
		}
		switch rapid.IntRange(0, 3).Draw(t, "damage") {
		case 0:
			packed = packed[:at]
		case 1:
			packed[at] ^= 1 << rapid.IntRange(0, 7).Draw(t, "bit")
		case 2:
			packed = append(packed, rapid.SampledFrom([]string{"\x1f", "\x1f\x8b", "x", "\x1fx", "garbage, and more"}).Draw(t, "tail")...)
		}
		_, want, wantErr := decodeAll(packed)
		var index bytes.Buffer
		got, err := Build(context.Background(), &index, bytes.NewReader(packed), BuildOptions{spacing: drawSpacing(t)})
		for _, fault := range faults {
			if errors.Is(err, fault) != errors.Is(wantErr, fault) {
				t.Fatalf("building: %v; decoding: %v", err, wantErr)
			}
		}
		x, openErr := Open(bytes.NewReader(packed), bytes.NewReader(index.Bytes()))
		if isComplete := err == nil || errors.Is(err, format.ErrTrailingGarbage); isComplete != (openErr == nil) {
			t.Fatalf("building: %v; opening: %v", err, openErr)
		} else if isComplete {
			if listed, listErr := x.Totals(); listed != got || !errors.Is(listErr, err) || err == nil && got != want {
				t.Fatalf("built %+v; listed %+v, %v; decoded %+v", got, listed, listErr, want)
			}
		}
	})
}

func decodeAll(packed []byte) ([]byte, format.Totals, error) {
	r := format.NewReader(bytes.NewReader(packed), 1)
	defer r.Close()
	var plain bytes.Buffer
	totals, err := r.Decode(context.Background(), &plain)
	return plain.Bytes(), totals, err
}
