package main

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// mixed returns n bytes of each kind of data.
func mixed(n int) (data []byte) {
	for _, kind := range corpus.Kinds {
		data = append(data, corpus.Bytes(kind, 1, n)...)
	}
	return data
}

func TestOurOutputOpensEverywhere(t *testing.T) {
	t.Parallel()
	readers := []string{testenv.Tool(t, "gzip"), testenv.Tool(t, "pigz")}
	dir := t.TempDir()
	small, large := mixed(30<<10), mixed(900<<10) // the large one has several independent groups
	for flags, plain := range map[string][]byte{"-1": large, "-6b32": small, "-9": nil, "-R": small, "-ib32": small} {
		packed := filter(t, plain, "pgzip", flags)
		for _, reader := range readers {
			if !bytes.Equal(filter(t, packed, reader, "-d"), plain) {
				t.Errorf("%s misreads the output of %s", reader, flags)
			}
		}
		r, err := gzip.NewReader(bytes.NewReader(packed))
		must(t, err)
		r.Multistream(false)
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, plain) {
			t.Errorf("compress/gzip misreads the output of %s: %v", flags, err)
		}
		must(t, os.WriteFile(filepath.Join(dir, flags), plain, 0o600))
		must(t, os.WriteFile(filepath.Join(dir, flags+".gz"), packed, 0o600))
	}
	// zlib.decompress stops after the first member.
	python(t, dir, `print(sum(zlib.decompress(f.read_bytes(), 31) == f.with_suffix("").read_bytes() for f in Path().glob("*.gz")))`, "5\n")
}

// python runs code in dir. Each test does so only once, since Python is slow to start.
func python(t *testing.T, dir, code, want string) {
	t.Helper()
	out, err := command(dir, testenv.Tool(t, "python3"), "-ISc", "import zlib; from pathlib import Path\n"+code).CombinedOutput()
	if err != nil || string(out) != want {
		t.Fatalf("Python prints %q, want %q: %v", out, want, err)
	}
}

func TestTheirOutputOpensHere(t *testing.T) {
	t.Parallel()
	plain := mixed(300 << 10)
	var byGo bytes.Buffer
	w := gzip.NewWriter(&byGo)
	w.Name, w.Comment, w.Extra = "name", "comment", []byte("XY\x01\x00z")
	_, _ = w.Write(plain)
	must(t, w.Close())
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "plain"), plain, 0o600))
	python(t, dir, `for bits in 15, 31:
		c = zlib.compressobj(wbits=bits)
		Path(str(bits)).write_bytes(c.compress(Path("plain").read_bytes()) + c.flush())`, "")
	byPython := func(windowBits string) []byte {
		packed, err := os.ReadFile(filepath.Join(dir, windowBits))
		must(t, err)
		return packed
	}
	pigz := testenv.Tool(t, "pigz")
	for writer, packed := range map[string][]byte{
		"compress/gzip": byGo.Bytes(), "Python's gzip": byPython("31"), "Python's zlib": byPython("15"),
		"gzip": filter(t, plain, testenv.Tool(t, "gzip")),
		"pigz": filter(t, plain, pigz), "pigz -i": filter(t, plain, pigz, "-i"),
		"pigz -z": filter(t, plain, pigz, "-z"), "pigz -K": filter(t, plain, pigz, "-K"),
	} {
		if !bytes.Equal(filter(t, packed, "pgzip", "-d"), plain) {
			t.Errorf("the output of %s is misread", writer)
		}
	}
}

func TestCutAtAnyByteFails(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var names []string
	cut := func(packed []byte, step int) {
		for n := len(packed) - 1; n >= 0; n -= step {
			names = append(names, fmt.Sprintf("%d.gz", len(names)))
			must(t, os.WriteFile(filepath.Join(dir, names[len(names)-1]), packed[:n], 0o600))
		}
	}
	cut(filter(t, mixed(50), "pgzip", "-C", "comment"), 1)
	cut(filter(t, mixed(600<<10), "pgzip", "-1ib64"), 200_003) // large enough to decode in parallel
	for _, threads := range []string{"-p1", "-p2", "-p8"} {
		cmd := command(dir, append([]string{"pgzip", "-d", threads}, names...)...)
		out, _ := cmd.CombinedOutput()
		n := strings.Count(string(out), "unexpected end of file")
		if cmd.ProcessState.ExitCode() != statusError || n != len(names) {
			t.Errorf("%s: %v, and %d of %d files are found cut", threads, cmd.ProcessState, n, len(names))
		}
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) != len(names) {
		t.Errorf("%d files are left of %d: %v", len(left), len(names), err)
	}
}

// zeros returns one gzip member of so many MiB, without the work of compressing them.
func zeros(t *testing.T, mebibytes int) []byte {
	var block bytes.Buffer
	plain := make([]byte, 1<<20)
	w, err := flate.NewWriter(&block, flate.BestCompression)
	must(t, err)
	_, _ = w.Write(plain)
	must(t, w.Flush())
	member := []byte("\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03")
	var sum uint32
	for range mebibytes {
		member, sum = append(member, block.Bytes()...), crc32.Update(sum, crc32.IEEETable, plain)
	}
	member = append(member, 3, 0) // an empty final block
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(member, sum), uint32(mebibytes)<<20)
}

func TestListGivesTheTrueSizeBeyond4GiB(t *testing.T) {
	t.Parallel()
	if got := strings.Fields(string(filter(t, zeros(t, 4097), "pgzip", "-lq"))); len(got) < 2 || got[1] != "4296015872" {
		t.Errorf("-l says %q", got)
	}
}

func TestRoundTripBeyond4GiB(t *testing.T) {
	if os.Getenv("HEADSTART_LARGE_TESTS") == "" {
		t.Skip("set HEADSTART_LARGE_TESTS=1 to run")
	}
	filter(t, nil, testenv.Tool(t, "bash"), "-o", "pipefail", "-ec", `
		data() { yes "$(seq 3000)" | head -c 4400000000 || true; }
		data | pgzip -1 | pgzip -d | cmp - <(data)
		data | pgzip -1 | pigz -t`)
}
