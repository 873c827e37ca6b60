package lzw

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func decode(packed []byte) ([]byte, error) {
	var out bytes.Buffer
	n, err := Decode(context.Background(), &out, bytes.NewReader(packed))
	if n != int64(out.Len()) {
		return nil, fmt.Errorf("counted %d bytes, wrote %d", n, out.Len())
	}
	return out.Bytes(), err
}

// encode is the textbook encoder. It clears its table every clearEvery codes, or
// writes the oldest format, which has no clear code, if that is 0.
func encode(plain []byte, widest, clearEvery int) []byte {
	out, firstFree := []byte(Magic+string(rune(widest))), literals
	if clearEvery > 0 {
		out[2] |= flagClearable
		firstFree++
	}
	table, width, bit, inGroup := map[string]int{}, minWidth, 8*HeaderLen, 0
	put := func(code int) {
		for i := range width {
			if bit%8 == 0 {
				out = append(out, 0)
			}
			out[bit/8] |= byte(code>>i&1) << (bit % 8)
			bit++
		}
		inGroup = (inGroup + 1) % groupCodes
	}
	setWidth := func(to int) {
		for inGroup != 0 {
			put(0)
		}
		width = to
	}
	for codes := 1; len(plain) > 0; codes++ {
		n, code := 1, int(plain[0])
		for ; n < len(plain) && table[string(plain[:n+1])] != 0; n++ {
			code = table[string(plain[:n+1])]
		}
		put(code)
		if n == len(plain) {
			break
		}
		next := firstFree + len(table)
		if next == 1<<width && width < max(widest, minWidth+1) {
			setWidth(width + 1)
		}
		if next < 1<<widest {
			table[string(plain[:n+1])] = next
		}
		if clearEvery > 0 && codes%clearEvery == 0 {
			put(clearCode)
			setWidth(minWidth)
			clear(table)
		}
		plain = plain[n:]
	}
	return out
}

func filter(tb testing.TB, in []byte, tool string, args ...string) []byte {
	tb.Helper()
	cmd := exec.Command(testenv.Tool(tb, tool), args...)
	cmd.Stdin = bytes.NewReader(in)
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s %q: %v", tool, args, err)
	}
	return out
}

func TestReadsCompress(t *testing.T) {
	// Changes of content make compress clear its table; zeros make long strings.
	mixed := slices.Concat(corpus.Bytes(corpus.Source, 1, 400<<10), corpus.Bytes(corpus.Random, 1, 150<<10),
		make([]byte, 1<<20), corpus.Bytes(corpus.Log, 1, 200<<10))
	for widest := minWidth + 1; widest <= maxWidth; widest++ {
		for _, plain := range [][]byte{nil, []byte("a"), mixed} {
			got, err := decode(filter(t, plain, "compress", "-cf", fmt.Sprint("-b", widest)))
			if err != nil || !bytes.Equal(got, plain) {
				t.Errorf("%d bits, %d bytes: got %d bytes, %v", widest, len(plain), len(got), err)
			}
		}
	}
}

func TestAgreesWithGzipOnOldVariants(t *testing.T) {
	plain := corpus.Bytes(corpus.Source, 2, 40<<10)
	for _, widest := range []int{minWidth, 12, maxWidth} {
		for _, clearEvery := range []int{0, 255, 256, 1001} {
			packed := encode(plain, widest, clearEvery)
			got, err := decode(packed)
			if err != nil || !bytes.Equal(got, plain) || !bytes.Equal(filter(t, packed, "gzip", "-dc"), plain) {
				t.Errorf("%d bits, clearing every %d: got %d bytes, %v", widest, clearEvery, len(got), err)
			}
		}
	}
}

func TestRoundTripProperty(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var plain []byte
		for _, run := range rapid.SliceOfN(rapid.SliceOfN(rapid.Byte(), 1, 40), 0, 60).Draw(t, "runs") {
			plain = append(plain, bytes.Repeat(run, 1+int(run[0]%16))...)
		}
		packed := encode(plain, rapid.IntRange(minWidth, maxWidth).Draw(t, "widest"), rapid.IntRange(0, 900).Draw(t, "clearEvery"))
		var out bytes.Buffer
		_, err := Decode(context.Background(), &out, iotest.OneByteReader(bytes.NewReader(packed)))
		if err != nil || !bytes.Equal(out.Bytes(), plain) {
			t.Fatalf("got %d bytes of %d, %v", out.Len(), len(plain), err)
		}
	})
}

func TestCutShowsWhereAByteIsLeftOver(t *testing.T) {
	plain := corpus.Bytes(corpus.Random, 3, 200) // too few codes to widen
	packed := encode(plain, maxWidth, 1000)
	for cut := range len(packed) {
		got, err := decode(packed[:cut])
		var want error
		if cut < HeaderLen || 8*(cut-HeaderLen)%minWidth >= 8 && packed[cut-1] != 0 {
			want = io.ErrUnexpectedEOF
		}
		if !errors.Is(err, want) || !bytes.HasPrefix(plain, got) {
			t.Errorf("cut at %d: %v, want %v", cut, err, want)
		}
	}
}

func TestPaddingDecodesAsInGzip(t *testing.T) {
	check := func(what string, packed []byte) {
		t.Helper()
		if got, err := decode(packed); err != nil || !bytes.Equal(got, filter(t, packed, "gzip", "-dc")) {
			t.Errorf("%s: got %d bytes, %v", what, len(got), err)
		}
	}
	// Noise takes a code for nearly each byte, so some of these widen within the padding.
	for _, size := range []int{0, 250, 256, 765, 40_000} {
		packed := filter(t, corpus.Bytes(corpus.Random, 4, size), "compress", "-cf")
		for padding := range maxWidth + 2 {
			check(fmt.Sprintf("%d bytes and %d zeros", size, padding), append(packed, make([]byte, padding)...))
		}
	}
	dir := t.TempDir()
	for _, size := range []int{0, 100, 5000, 20_000, 70_000, 300_000} {
		if err := os.WriteFile(filepath.Join(dir, "f"), corpus.Bytes(corpus.Source, 4, size), 0o600); err != nil {
			t.Fatal(err)
		}
		check(fmt.Sprintf("bsdtar of %d bytes", size), filter(t, nil, "bsdtar", "-C", dir, "-Zcf", "-", "f"))
	}
}

func TestRefusesCorruptInput(t *testing.T) {
	for name, packed := range map[string]string{
		"wrong magic":          "\x1f\x8b\x90",
		"too wide":             Magic + "\x91",
		"too narrow":           Magic + "\x88",
		"first is no literal":  Magic + "\x90\x01\x01",
		"code beyond the next": Magic + "\x90\x61\x04\x02",
	} {
		if _, err := decode([]byte(packed)); !errors.Is(err, ErrCorrupt) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestPassesOnOtherErrors(t *testing.T) {
	packed := encode(corpus.Bytes(corpus.Log, 1, 2*flushSize), maxWidth, 0)
	broken := fmt.Errorf("connection lost: %w", io.EOF) // which is not the end
	for _, cut := range []int{0, 1, HeaderLen, 999} {
		n, err := Decode(t.Context(), io.Discard, io.MultiReader(bytes.NewReader(packed[:cut]), iotest.ErrReader(broken)))
		if !errors.Is(err, broken) || cut > HeaderLen && n == 0 {
			t.Errorf("failed read after %d bytes: %d, %v", cut, n, err)
		}
	}
	r, w := io.Pipe()
	r.CloseWithError(broken)
	if _, err := Decode(t.Context(), w, bytes.NewReader(packed)); !errors.Is(err, broken) {
		t.Errorf("failed write: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Decode(ctx, io.Discard, bytes.NewReader(packed)); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(encode(corpus.Bytes(corpus.Source, 1, 900), minWidth, 0))
	f.Add(encode(make([]byte, 900), maxWidth, 20))
	f.Fuzz(func(t *testing.T, data []byte) {
		data = data[:min(len(data), 4<<10)]
		whole, err := decode(data)
		if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, ErrCorrupt) {
			t.Fatal(err)
		}
		if half, _ := decode(data[:len(data)/2]); !bytes.HasPrefix(whole, half) {
			t.Fatal("half of the input gives no prefix of the output")
		}
		if got, err := decode(encode(data, 10, len(data)%300)); err != nil || !bytes.Equal(got, data) {
			t.Fatalf("round trip: %v", err)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	plain := corpus.Bytes(corpus.Source, 1, 16<<20)
	packed := filter(b, plain, "compress", "-cf")
	b.SetBytes(int64(len(plain)))
	for b.Loop() {
		if _, err := Decode(b.Context(), io.Discard, bytes.NewReader(packed)); err != nil {
			b.Fatal(err)
		}
	}
}
