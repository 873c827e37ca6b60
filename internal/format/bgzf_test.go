package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
)

// bgzfSample has more members than a job, and ends with some that cannot be compressed.
func bgzfSample(t *testing.T) (plain, packed []byte, starts []int) {
	plain = append(corpus.Bytes(corpus.FASTQ, 1, (bgzfPerJob+2)*bgzfPlain), corpus.Bytes(corpus.Random, 1, bgzfPlain+9)...)
	packed = pack(t, Header{Format: BGZF}, plain)
	for start := 0; start < len(packed); start += BGZFMemberLen(packed[start:]) {
		starts = append(starts, start)
	}
	return plain, packed, starts
}

func TestGoReadsOurBGZF(t *testing.T) {
	plain, packed, _ := bgzfSample(t)
	members, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(members); err != nil || !bytes.Equal(got, plain) || !bytes.HasSuffix(packed, []byte(bgzfEnd)) {
		t.Errorf("%d bytes, %v", len(got), err)
	}
}

func TestDamagedBGZFLooksTheSameAtEveryThreadCount(t *testing.T) {
	plain, packed, starts := bgzfSample(t)
	for member, start := range starts {
		// In turn: the stated size, which gzip ignores; the data; the checksum; the length.
		n, part := BGZFMemberLen(packed[start:]), member%4
		damaged := slices.Clone(packed)
		damaged[start+[]int{bgzfHeaderLen - 2, n / 2, n - 8, n - 1}[part]] ^= 4
		serial, got := unpackFrom(bytes.NewReader(damaged), 1), unpackFrom(bytes.NewReader(damaged), 3)
		if (serial.err == nil) != (part == 0) || !bytes.HasPrefix(serial.plain, plain[:min(member*bgzfPlain, len(plain))]) {
			t.Errorf("member %d: %d bytes, %v", member, len(serial.plain), serial.err)
		}
		if !bytes.Equal(got.plain, serial.plain) || (got.err == nil) != (serial.err == nil) || got.err != nil && got.err.Error() != serial.err.Error() {
			t.Errorf("member %d: %d bytes, %v; on one thread %d, %v", member, len(got.plain), got.err, len(serial.plain), serial.err)
		}
	}
}

func TestMissingEndMarkerIsToldFromACutMember(t *testing.T) {
	plain, packed, starts := bgzfSample(t)
	for _, member := range []int{1, 2, bgzfPerJob + 1, len(starts) - 1} {
		whole, want := packed[:starts[member]], plain[:min(member*bgzfPlain, len(plain))]
		for threads := 1; threads <= 2; threads++ {
			if got := unpackFrom(bytes.NewReader(whole), threads); !errors.Is(got.err, ErrNoEndMarker) || !bytes.Equal(got.plain, want) {
				t.Errorf("%d members, %d threads: %d bytes, %v", member, threads, len(got.plain), got.err)
			}
			for _, cut := range []int{len(whole) - 1, len(whole) + 1, len(whole) + bgzfHeaderLen} {
				if got := unpackFrom(bytes.NewReader(packed[:cut]), threads); !errors.Is(got.err, ErrTruncated) || errors.Is(got.err, ErrNoEndMarker) {
					t.Errorf("cut at %d, %d threads: %v", cut, threads, got.err)
				}
			}
			// The marker of an earlier file says nothing about a later one.
			if got := unpackFrom(bytes.NewReader(slices.Concat(packed, whole)), threads); !errors.Is(got.err, ErrNoEndMarker) {
				t.Errorf("%d members after a whole file, %d threads: %v", member, threads, got.err)
			}
		}
	}
}
