package gzindex

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

// expectRightOrRefused reads all of the data. What comes before an error must be right too.
func expectRightOrRefused(t failer, packed, index, plain []byte) (refused bool) {
	t.Helper()
	x, err := Open(bytes.NewReader(packed), bytes.NewReader(index))
	var got []byte
	if err == nil {
		got, err = read(x, Bytes(0, ToEnd), 2)
	}
	if !bytes.HasPrefix(plain, got) || err == nil && len(got) != len(plain) || err != nil && !errors.Is(err, ErrIndex) {
		t.Fatalf("%d bytes of %d, right: %v; error: %v", len(got), len(plain), bytes.HasPrefix(plain, got), err)
	}
	return err != nil
}

func TestEveryChangedOrMissingByteOfAnIndexIsNoticed(t *testing.T) {
	plain := corpus.Bytes(corpus.Log, 1, 3000)
	packed := stdMember(t, plain, 6)
	index := build(t, packed, BuildOptions{spacing: spansOf(900)})
	for at := range index {
		changed := slices.Clone(index)
		changed[at] ^= 1 << (at % 8)
		if !expectRightOrRefused(t, packed, changed, plain) || !expectRightOrRefused(t, packed, index[:at], plain) {
			t.Fatalf("damage at byte %d of %d was not noticed", at, len(index))
		}
	}
}

func TestADamagedFileGivesNoWrongByte(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		packed, plain := drawFile(t)
		index := build(t, packed, BuildOptions{spacing: drawSpacing(t)})
		packed[rapid.IntRange(0, len(packed)-1).Draw(t, "at")] ^= 1 << rapid.IntRange(0, 7).Draw(t, "bit")
		expectRightOrRefused(t, packed, index, plain)
	})
}

// The later spans are unchanged here, but they now start one line later.
func TestAnEditThatKeepsTheSizeIsNoticedOutsideTheRange(t *testing.T) {
	plain := corpus.Bytes(corpus.Log, 1, 200_000)
	index := build(t, stdMember(t, plain, 0), BuildOptions{spacing: spansOf(5000)})
	plain[3] = '\n'
	if _, err := Open(bytes.NewReader(stdMember(t, plain, 0)), bytes.NewReader(index)); !errors.Is(err, ErrIndex) {
		t.Fatalf("got %v", err)
	}
}

func TestEachTrailerAtBothEndsIsCompared(t *testing.T) {
	packed := bgzfFile(corpus.Bytes(corpus.Log, 1, 31*200), 200)
	index := build(t, packed, BuildOptions{})
	for end := 0; end < len(packed); {
		end += format.BGZFMemberLen(packed[end:])
		changed := slices.Clone(packed)
		changed[end-trailerLen] ^= 1
		if _, err := Open(bytes.NewReader(changed), bytes.NewReader(index)); !errors.Is(err, ErrIndex) {
			t.Fatalf("the trailer before byte %d: got %v", end, err)
		}
	}
}

// The samples were written by format version 1. They must never be made again.
func TestTheSampleOfVersion1StillWorks(t *testing.T) {
	packed, index := readSample(t)
	plain := runTool(t, packed, "gzip", "-d")
	x, all := open(t, packed, index), lines(plain)
	if len(checkpoints(t, x)) < 5 {
		t.Fatal("the sample has too few checkpoints to show anything")
	}
	expect(t, x, Bytes(0, ToEnd), 2, plain)
	for i, line := range all {
		expect(t, x, Lines(int64(i+1), int64(i+1)), 1, line)
	}
}

func readSample(t failer) (packed, index []byte) {
	packed, err1 := os.ReadFile("testdata/v1.gz")
	index, err2 := os.ReadFile("testdata/v1.gz.pgzi")
	must(t, err1, err2)
	return packed, index
}

func TestALaterVersionIsNamed(t *testing.T) {
	packed, index := readSample(t)
	index[len(magic)] = 2
	if _, err := Open(bytes.NewReader(packed), bytes.NewReader(index)); err == nil || !bytes.Contains([]byte(err.Error()), []byte("version 2")) {
		t.Fatalf("got %v", err)
	}
}

// reseal makes the checksums of a changed index right, so that fuzzing gets past them.
func reseal(index []byte) {
	if len(index) < footerLen {
		return
	}
	probes := int(index[len(index)-footerLen+33])
	tail := index[max(len(index)-footerLen-probes*probeLen, 0):]
	le.PutUint32(tail[len(tail)-sumLen:], crc32c(0, tail[:len(tail)-sumLen]))
	f, err := parseFooter(tail, int64(len(index)))
	if err != nil || f.spans >= pageRecords {
		return
	}
	table := index[f.tableOffset:][:(f.spans+1)*recordLen]
	for rows := table; len(rows) > recordLen; rows = rows[recordLen:] {
		from, to := parseRecord(rows).checkpoint, parseRecord(rows[recordLen:]).checkpoint
		if 0 <= from && from <= to && to <= f.tableOffset {
			le.PutUint32(rows[recordLen-sumLen:], crc32c(0, index[from:to]))
		}
	}
	le.PutUint32(index[int(f.tableOffset)+len(table):], pageSum(f.tableSum, 0, table))
}

func FuzzIndex(f *testing.F) {
	packed, index := readSample(f)
	f.Add(index, uint16(7000))
	f.Fuzz(func(t *testing.T, index []byte, at uint16) {
		index = slices.Clone(index)
		reseal(index)
		x, err := Open(bytes.NewReader(packed), bytes.NewReader(index))
		errs := []error{err}
		if err == nil {
			for _, r := range []Range{Bytes(int64(at), ToEnd), Lines(int64(at%300)+1, 400), x.Part(2, 3, 4)} {
				_, err := read(x, r, 2)
				errs = append(errs, err)
			}
			_, err = x.NewReaderAt().ReadAt(make([]byte, 5000), int64(at))
			errs = append(errs, err)
		}
		for _, err := range errs {
			if err != nil && err != io.EOF && !errors.Is(err, ErrIndex) && !errors.Is(err, ErrBeyondEnd) {
				t.Fatal(err)
			}
		}
	})
}

func FuzzGZI(f *testing.F) {
	plain := corpus.Bytes(corpus.Log, 1, 9000)
	packed := bgzfFile(plain, 1000)
	var gzi bytes.Buffer
	build(f, packed, BuildOptions{GZI: &gzi})
	f.Add(gzi.Bytes(), uint16(4000))
	f.Fuzz(func(t *testing.T, gzi []byte, at uint16) {
		g, err := OpenGZI(bytes.NewReader(packed), bytes.NewReader(gzi))
		var got []byte
		if err == nil {
			got, err = read(g, Bytes(int64(at), ToEnd), 2)
		}
		if !bytes.Contains(plain, got) || err != nil && !errors.Is(err, ErrIndex) && !errors.Is(err, ErrBeyondEnd) {
			t.Fatalf("%d bytes, %v", len(got), err)
		}
	})
}

func FuzzBuild(f *testing.F) {
	packed, _ := readSample(f)
	f.Add(packed)
	f.Fuzz(func(t *testing.T, packed []byte) {
		var index bytes.Buffer
		if _, err := Build(context.Background(), &index, bytes.NewReader(packed), BuildOptions{spacing: spansOf(3000)}); err != nil {
			return
		}
		plain, _, err := decodeAll(packed)
		must(t, err)
		expect(t, open(t, packed, index.Bytes()), Bytes(0, ToEnd), 2, plain)
	})
}
