package format

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// records returns size bytes of numbered lines, with a run of one letter after each.
// The archives depend on it, so it must never change.
func records(size, run int) []byte {
	var plain []byte
	for i := 0; len(plain) < size; i++ {
		plain = fmt.Appendf(plain, "record %d holds %d\n", i, i*i*7919)
		plain = append(plain, bytes.Repeat([]byte{byte('a' + i%26)}, run)...)
	}
	return plain[:size]
}

// Users keep what a release wrote, so every later one must read it. Never write these
// files again: when pgzip's output changes in kind, add another.
func TestArchivesOfEarlierReleasesOpen(t *testing.T) {
	named := func(f Format, comment string) Header {
		return Header{Format: f, Name: "records", Comment: comment, ModTime: someTime}
	}
	for _, archive := range []struct {
		file, flags string
		header      Header
		plain       []byte
	}{
		{"groups.gz", "-C comment", named(Gzip, "comment"), records(2_200_000, 60_000)},
		{"independent.gz", "-i -b32", named(Gzip, ""), records(330_000, 3000)},
		{"rsyncable.gz", "-R -b32", named(Gzip, ""), records(100_000, 500)},
		{"bgzf.gz", "--bgzf", Header{Format: BGZF}, records(140_000, 9000)},
		{"zlib.zz", "-z -i -b32", Header{Format: Zlib}, records(70_000, 9000)},
		{"entry.zip", "-K -b32 -C comment", named(Zip, ""), records(70_000, 9000)},
	} {
		packed, err := os.ReadFile(filepath.Join("testdata", "released", archive.file))
		if err != nil {
			t.Fatal(err)
		}
		for _, threads := range []int{1, 2, 8} {
			what := fmt.Sprintf("%s (pgzip %s) on %d threads", archive.file, archive.flags, threads)
			got := unpackFrom(bytes.NewReader(packed), threads)
			got.mustBe(t, what, archive.plain)
			if got.Header != archive.header || got.Packed != int64(len(packed)) {
				t.Errorf("%s: %+v, %+v", what, got.Header, got.Totals)
			}
		}
	}
}
