package format

import (
	"archive/zip"
	"bytes"
	"context"
	"hash/crc32"
	"io"
	"os/exec"
	"testing"
	"time"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/parallel"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

const testLevel = 6

var (
	compressor = parallel.NewCompressor(parallel.CompressOptions{Options: deflate.Options{Level: testLevel}})
	writable   = []Format{Gzip, Zlib, Zip, BGZF}
	someTime   = time.Unix(1_700_000_001, 0)
	short      = corpus.Bytes(corpus.Source, 1, 700)
)

// A failer is what testing.TB and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func pack(t failer, h Header, plain []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	totals, err := Write(context.Background(), &out, bytes.NewReader(plain), h, compressor)
	if err != nil || totals.Plain != int64(len(plain)) || totals.Packed != int64(out.Len()) {
		t.Fatalf("writing %v: %+v for %d and %d bytes, %v", h.Format, totals, len(plain), out.Len(), err)
	}
	return out.Bytes()
}

type result struct {
	Header
	Totals
	plain []byte
	err   error
}

func unpackFrom(src io.Reader, threads int) result {
	r := NewReader(src, threads)
	defer r.Close()
	h, _ := r.Header() // Decode repeats the error
	var out bytes.Buffer
	totals, err := r.Decode(context.Background(), &out)
	return result{h, totals, out.Bytes(), err}
}

func unpack(packed []byte) result { return unpackFrom(bytes.NewReader(packed), 2) }

func unpackOrCopy(packed []byte) ([]byte, error) { return unpackOrCopyFrom(bytes.NewReader(packed)) }

func unpackOrCopyFrom(src io.Reader) ([]byte, error) {
	r := NewReader(src, 2)
	defer r.Close()
	var out bytes.Buffer
	_, err := r.DecodeOrCopy(context.Background(), &out)
	return out.Bytes(), err
}

func (r result) mustBe(t failer, what string, plain []byte) {
	t.Helper()
	if r.err != nil || !bytes.Equal(r.plain, plain) || r.Plain != int64(len(plain)) {
		t.Fatalf("%s: got %d bytes (counted %d) for %d, %v", what, len(r.plain), r.Plain, len(plain), r.err)
	}
}

// run runs a peer in a directory, which may be empty, and returns its output.
func run(t *testing.T, dir string, stdin []byte, argv ...string) []byte {
	t.Helper()
	cmd := exec.Command(testenv.Tool(t, argv[0]), argv[1:]...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, bytes.NewReader(stdin), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%q: %v\n%s", argv, err, &stderr)
	}
	return out
}

// goZip makes a streamed archive, with descriptors.
func goZip(t failer, method uint16, entries ...[]byte) []byte {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, plain := range entries {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: "entry", Method: method, Comment: "of the entry"})
		if err != nil {
			t.Fatalf("%v", err)
		}
		_, _ = w.Write(plain) // Close repeats the error
	}
	_ = archive.SetComment("of the archive")
	if err := archive.Close(); err != nil {
		t.Fatalf("%v", err)
	}
	return out.Bytes()
}

// fullGzip returns a member with every optional field, and its header's length.
func fullGzip(t failer, plain []byte) (member []byte, headerLen int) {
	header := []byte(gzipMagic + "\x08\x1f\x01\x02\x03\x04\x00\x03" + "\x06\x00Ap\x02\x00hi" + "name\x00" + "comment\x00")
	header = le.AppendUint16(header, uint16(crc32.ChecksumIEEE(header)))
	return append(header, pack(t, Header{}, plain)[gzipFixedLen:]...), len(header)
}

// samples returns plain in every format and variant that has a checksum.
func samples(t failer, plain []byte) map[string][]byte {
	all := map[string][]byte{"stored zip": goZip(t, zip.Store, plain), "deflated zip": goZip(t, zip.Deflate, plain)}
	all["full gzip"], _ = fullGzip(t, plain)
	for _, f := range writable {
		all[f.String()] = pack(t, Header{Format: f, Name: "name", Comment: "comment", ModTime: someTime}, plain)
	}
	return all
}
