package format

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
)

var peerInputs = [][]byte{nil, []byte("x"), corpus.Bytes(corpus.Log, 1, 1200<<10)}

func python(expression string) []string {
	const prelude = "import gzip, io, sys, zipfile, zlib\ndata = sys.stdin.buffer.read()\n"
	return []string{"python3", "-c", prelude + "sys.stdout.buffer.write(" + expression + ")"}
}

func dirWith(t *testing.T, name string, data []byte) string {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Chtimes(path, someTime, someTime); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestPeersReadOurs(t *testing.T) {
	gunzip, unpigz := []string{"gzip", "-dc"}, []string{"pigz", "-dc"}
	for format, peers := range map[Format][][]string{
		Gzip: {gunzip, unpigz, python("zlib.decompress(data, 31)")},
		Zlib: {unpigz, python("zlib.decompress(data)")},
		Zip:  {unpigz, {"unzip", "-p", "packed.bin"}, python("zipfile.ZipFile(io.BytesIO(data)).read('name')")},
		BGZF: {gunzip, unpigz, {"bgzip", "-dc"}},
	} {
		for _, plain := range peerInputs {
			packed := pack(t, Header{Format: format, Name: "name", Comment: "comment", ModTime: someTime}, plain)
			dir := dirWith(t, "packed.bin", packed)
			for _, peer := range peers {
				if got := run(t, dir, packed, peer...); !bytes.Equal(got, plain) {
					t.Errorf("%v of %d bytes: %s gave %d", format, len(plain), peer[0], len(got))
				}
			}
		}
	}
}

func TestWeReadPeers(t *testing.T) {
	for _, c := range []struct {
		format Format
		named  bool
		argv   []string
	}{
		{Gzip, true, []string{"gzip", "-c", "name"}},
		{Gzip, true, []string{"pigz", "-ci", "-C", "comment", "name"}},
		{Gzip, false, python("zlib.compress(data, wbits=31)")},
		{Zlib, false, []string{"pigz", "-z"}},
		{Zlib, false, python("zlib.compress(data, 0)")},
		{Zlib, false, python("zlib.compress(data, wbits=9)")},
		{BGZF, false, []string{"bgzip"}},
		{LZW, false, []string{"compress", "-cf"}},
		{Zip, true, []string{"pigz", "-cK", "-C", "comment", "name"}},
		{Zip, true, []string{"zip", "-q", "-", "name"}},
		{Zip, true, []string{"zip", "-q0", "-", "name"}},
		{Zip, false, []string{"zip", "-q"}},
		{Zip, true, []string{"sh", "-c", "zip -q a.zip name && cat a.zip"}},
		{Zip, true, []string{"sh", "-c", "zip -q0 b.zip name && cat b.zip"}},
		{Zip, true, []string{"sh", "-c", "zip -q -fz c.zip name && cat c.zip"}},
		{Zip, true, []string{"sh", "-c", "zip -q0 -fz d.zip name && cat d.zip"}},
	} {
		for _, plain := range peerInputs {
			packed := run(t, dirWith(t, "name", plain), plain, c.argv...)
			got := unpack(packed)
			got.mustBe(t, strings.Join(c.argv, " "), plain)
			if got.Format != c.format || got.Packed != int64(len(packed)) ||
				c.named && (got.Name != "name" || !got.ModTime.Equal(someTime)) {
				t.Errorf("%q: %+v, %+v", c.argv, got.Header, got.Totals)
			}
		}
	}
}

func TestHeadersMatchPeers(t *testing.T) {
	dir := dirWith(t, "name", short)
	for level, flag := range map[int]string{1: "-1", 6: "-6", 9: "-9"} {
		header, err := appendGzipHeader(nil, GzipFields{Name: "name", ModTime: someTime, System: systemUnix}, level)
		if theirs := run(t, dir, nil, "gzip", "-c", flag, "name"); err != nil || !bytes.HasPrefix(theirs, header) {
			t.Errorf("gzip %s: ours is %x, %v", flag, header, err)
		}
		ours := zlibFrame(level).header
		if !bytes.HasPrefix(run(t, dir, nil, python("zlib.compress(data, "+flag[1:]+")")...), ours) {
			t.Errorf("zlib %s: ours is %x", flag, ours)
		}
	}
}

// pigz takes the width of the descriptor from the local header, as the format says.
func TestZipAnnouncesWideSizesAsPigzDoes(t *testing.T) {
	f, err := zipFrame(Header{Name: "name", ModTime: someTime}, testLevel)
	if theirs := run(t, dirWith(t, "name", short), nil, "pigz", "-cK", "name"); err != nil || !bytes.HasPrefix(theirs, f.header) {
		t.Errorf("ours is %x, %v; theirs %x", f.header, err, theirs[:len(f.header)])
	}
}

func TestGoReadsOurs(t *testing.T) {
	h := Header{Name: "name", Comment: "comment", ModTime: someTime}
	check := func(r io.Reader, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, short) {
			t.Errorf("%v: %d bytes, %v", h.Format, len(got), err)
		}
	}
	gz, err := gzip.NewReader(bytes.NewReader(pack(t, h, short)))
	if check(gz, err); gz.Name != h.Name || gz.Comment != h.Comment || !gz.ModTime.Equal(someTime) {
		t.Errorf("gzip header: %+v", gz.Header)
	}
	h.Format = Zlib
	check(zlib.NewReader(bytes.NewReader(pack(t, h, short))))

	h.Format, h.Name = Zip, "日本"
	packed := pack(t, h, short)
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	entry := archive.File[0]
	if check(entry.Open()); entry.Name != h.Name || entry.NonUTF8 || entry.Comment != h.Comment || !entry.Modified.Equal(someTime) {
		t.Errorf("zip header: %+v", entry.FileHeader)
	}
}

func TestCopiesWhatGzipCopies(t *testing.T) {
	member := pack(t, Header{}, short)
	for _, in := range [][]byte{
		nil, []byte("x"), []byte("\x1f"), []byte("PK"), short,
		[]byte("BZh is not decoded by gzip"), []byte("x^2 + y^2\n"),
		slices.Concat(member, []byte("plain")), slices.Concat(member, make([]byte, 9)), slices.Concat(member, member, []byte("\x1f")),
		slices.Concat(member, run(t, "", short, "compress", "-cf")),
	} {
		got, err := unpackOrCopy(in)
		if want := run(t, "", in, "gzip", "-cdf"); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%.20q: %d bytes for %d, %v", in, len(got), len(want), err)
		}
	}
}
