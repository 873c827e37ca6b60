package gzindex

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/parallel"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func TestFilesOfRealWritersMeetTheTargets(t *testing.T) {
	plain := corpus.Bytes(corpus.Log, 1, 15<<20)
	var ours bytes.Buffer
	compressor := parallel.NewCompressor(parallel.CompressOptions{Options: deflate.Options{Level: 1}})
	_, err := format.Write(context.Background(), &ours, bytes.NewReader(plain), format.Header{}, compressor)
	must(t, err)
	for name, packed := range map[string][]byte{
		"pgzip":  ours.Bytes(),
		"gzip":   runTool(t, plain, "gzip", "-1"),
		"bgzip":  runTool(t, plain, "bgzip", "-l", "1"),
		"stored": stdMember(t, plain, 0),
	} {
		index := build(t, packed, BuildOptions{})
		if len(index)*100 >= len(packed) {
			t.Errorf("%s: the index has %d bytes, and the file %d", name, len(index), len(packed))
		}
		for _, point := range checkpoints(t, open(t, packed, index)) {
			used := len(point.window) - bytes.Count(point.window, []byte{0})
			if name == "gzip" && used > 24<<10 || name != "gzip" && used > 0 {
				t.Errorf("%s: a window keeps %d bytes", name, used)
			}
		}
		for offset := 0; offset < len(plain); offset += 3<<20 - 100 {
			file := &meter{File: bytes.NewReader(packed)}
			x, err := Open(file, bytes.NewReader(index))
			must(t, err)
			want := plain[offset:min(offset+1024, len(plain))]
			expect(t, x, Bytes(int64(offset), 1024), 2, want)
			if n := file.bytes.Load(); n > min(8<<20, int64(len(packed))*3/4) || file.reads.Load() > 4 {
				t.Errorf("%s: 1 KiB took %d reads, for %d bytes of %d", name, file.reads.Load(), n, len(packed))
			}
		}
	}
}

func TestGZIAgreesWithBgzip(t *testing.T) {
	for _, size := range []int{0, 1, 0xff00, 0xff01, 3 << 20} {
		plain, name := corpus.Bytes(corpus.Log, 1, size), filepath.Join(t.TempDir(), "gzi")
		packed := runTool(t, plain, "bgzip", "-l", "1", "-i", "-I", name)
		theirs, err := os.ReadFile(name)
		must(t, err)
		var ours bytes.Buffer
		_, err = Build(context.Background(), io.Discard, bytes.NewReader(packed), BuildOptions{GZI: &ours})
		must(t, err)
		if size > 0 && !bytes.Equal(ours.Bytes(), theirs) {
			t.Errorf("%d bytes: our .gzi has %d bytes, and differs from bgzip's of %d", size, ours.Len(), len(theirs))
		}
		g, err := OpenGZI(bytes.NewReader(packed), bytes.NewReader(theirs))
		must(t, err)
		for _, offset := range []int{0, 1, 0xff00 - 1, 0xff00, size / 2, size, size + 1} {
			for _, length := range []int{1, 70_000, 4 << 20} {
				expectOrBeyond(t, g, Bytes(int64(offset), int64(length)), 2, plain[min(offset, size):min(offset+length, size)], offset > 0)
			}
		}
	}
}
