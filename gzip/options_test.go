package gzip_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/headstart/headstart/gzip"
	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/parallel"
)

// asPgzip compresses as the command does.
func asPgzip(t *testing.T, plain []byte, options gzip.WriterOptions) []byte {
	var (
		out    bytes.Buffer
		header format.Header
	)
	if options.BGZF {
		header.Format = format.BGZF
	}
	c := parallel.NewCompressor(parallel.CompressOptions{Options: deflate.Options{Level: gzip.BestSpeed}, Rsyncable: options.Rsyncable})
	_, err := format.Write(t.Context(), &out, bytes.NewReader(plain), header, c)
	must(t, err)
	return out.Bytes()
}

// writeRandomly splits plain among calls of Write and ReadFrom.
func writeRandomly(t *testing.T, rng *rand.Rand, plain []byte, options gzip.WriterOptions) []byte {
	const unix = 3
	var out bytes.Buffer
	options.Workers, options.Memory = rng.IntN(4), pick[int64](rng, 0, 0, 1, 6<<20)
	w := newWriter(t, &out, options)
	w.OS = unix
	for len(plain) > 0 {
		n := min(randomSize(rng)*pick(rng, 1, 10), len(plain))
		if written, err := fills[pick(rng, "Write", "ReadFrom")](w, plain[:n]); err != nil || written != int64(n) {
			t.Fatalf("%d bytes of %d are taken, %v", written, n, err)
		}
		plain = plain[n:]
	}
	must(t, w.Close())
	return out.Bytes()
}

var layouts = []gzip.WriterOptions{{}, {BGZF: true}, {Rsyncable: true}}

func TestBytesEqualThoseOfPgzipHoweverTheyAreWritten(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for _, options := range layouts {
		for _, size := range sized([]int{0, 1, 70_000, 512 << 10, 1<<20 + 1, 5 << 19}, []int{0, 1<<20 + 1}) {
			want := asPgzip(t, long()[:size], options)
			for range 3 {
				if got := writeRandomly(t, rng, long()[:size], options); !bytes.Equal(got, want) {
					t.Errorf("%+v, %d bytes: %d bytes differ from pgzip's %d", options, size, len(got), len(want))
				}
			}
		}
	}
}

func FuzzWriter(f *testing.F) {
	f.Add([]byte("some text, "), uint16(3), uint64(1))
	f.Add(long()[:100], uint16(11_000), uint64(2))
	f.Fuzz(func(t *testing.T, data []byte, times uint16, seed uint64) {
		rng := rand.New(rand.NewPCG(seed, 6))
		plain, options := bytes.Repeat(data, min(int(times), 2<<20/(len(data)+1))), pick(rng, layouts...)
		packed := writeRandomly(t, rng, plain, options)
		if got, err := unpack(packed); err != nil || !bytes.Equal(got, plain) || !bytes.Equal(packed, asPgzip(t, plain, options)) {
			t.Errorf("%+v: %d bytes for %d, %v", options, len(got), len(plain), err)
		}
	})
}

func TestMaxSizeIsExactAndSurvivesReset(t *testing.T) {
	size := int64(len(long()))
	for _, limit := range sized([]int64{1, 3 << 20, size - 1, size}, []int64{3 << 19}) {
		var r gzip.Reader
		must(t, r.SetOptions(gzip.ReaderOptions{MaxSize: limit}))
		want := gzip.ErrTooLarge
		if limit == size {
			want = nil
		}
		for name, packed := range longStreams(t) {
			for drainName, drain := range drains {
				var got bytes.Buffer
				must(t, r.Reset(bytes.NewReader(packed)))
				if _, err := drain(&got, &r); !errors.Is(err, want) || !bytes.Equal(got.Bytes(), long()[:limit]) {
					t.Errorf("%s, %s, limit %d: %d bytes, %v", name, drainName, limit, got.Len(), err)
				}
			}
		}
	}
}

func TestWriterOptionsSurviveReset(t *testing.T) {
	for _, options := range layouts {
		var first, second bytes.Buffer
		w := newWriter(t, &first, options)
		must(t, w.SetConcurrency(100_000, 2))
		writeAndClose(t, w, long()[:1<<20])
		w.Reset(&second)
		writeAndClose(t, w, long()[:1<<20])
		if !bytes.Equal(first.Bytes(), second.Bytes()) || bytes.Equal(first.Bytes(), pack(t, long()[:1<<20], gzip.WriterOptions{})) {
			t.Errorf("%+v: %d bytes, and then %d", options, first.Len(), second.Len())
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	packed := stdPack(t, []byte("data"))
	w, usedWriter := gzip.NewWriter(io.Discard), gzip.NewWriter(io.Discard)
	r, usedReader := newReader(t, bytes.NewReader(packed)), newReader(t, bytes.NewReader(packed))
	_, err := usedReader.Read(make([]byte, 1))
	must(t, errors.Join(err, usedWriter.Flush()))
	for i, err := range []error{
		w.SetOptions(gzip.WriterOptions{Workers: -1}), w.SetOptions(gzip.WriterOptions{Memory: -1}),
		w.SetOptions(gzip.WriterOptions{BGZF: true, Rsyncable: true}), w.SetConcurrency(16<<10, 1), w.SetConcurrency(1<<20, 0),
		r.SetOptions(gzip.ReaderOptions{MaxSize: -1}),
		usedWriter.SetOptions(gzip.WriterOptions{}), usedWriter.SetConcurrency(1<<20, 1), usedReader.SetOptions(gzip.ReaderOptions{}),
	} {
		if err == nil {
			t.Errorf("call %d is accepted", i)
		}
	}
}

func TestNamesThatTheStandardLibraryRefuses(t *testing.T) {
	for _, name := range []string{"日本語.txt", "café", strings.Repeat("long", 1000)} {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		w.Name, w.Comment = name, name
		must(t, w.Close())
		if r := newReader(t, &packed); r.Name != name || r.Comment != name {
			t.Errorf("%.20q is read as %.20q and %.20q", name, r.Name, r.Comment)
		}
	}
	for _, name := range []string{"zero\x00byte", strings.Repeat("n", 1<<20+1)} {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		if w.Name = name; w.Close() == nil || packed.Len() > 0 {
			t.Errorf("%.20q is written", name)
		}
	}
}

// The workers read far beyond the member.
func TestByteReaderIsLeftAtTheEndOfALongMember(t *testing.T) {
	member := longStreams(t)["markers"]
	for _, kind := range sized(exactSources, exactSources[:1]) {
		for name, drain := range drains {
			src, left := kind.open(slices.Concat(member, member))
			r, err := gzip.NewReaderN(src, 1<<20, 3)
			must(t, err)
			r.Multistream(false)
			if n, err := drain(io.Discard, r); err != nil || n != int64(len(long())) || left() != len(member) {
				t.Errorf("%s, %s: %d bytes, %v; %d are left, want %d", kind.name, name, n, err, left(), len(member))
			}
		}
	}
}
