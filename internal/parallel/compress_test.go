package parallel

import (
	"bytes"
	"compress/flate"
	"errors"
	"hash/adler32"
	"hash/crc32"
	"io"
	"slices"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func level(n int) CompressOptions { return CompressOptions{Options: deflate.Options{Level: n}} }

// sized returns how much work a test does: less under -short, which is for the race
// detector and for emulators.
func sized[T any](full, short T) T {
	if testing.Short() {
		return short
	}
	return full
}

// deflateAll compresses src as one stream.
func deflateAll(c *Compressor, dst io.Writer, src io.Reader, layout Layout) (Summary, error) {
	var d Deflater
	d.Reset(dst, c, layout)
	defer d.Discard()
	_, err := d.ReadFrom(src)
	if err == nil {
		err = d.Close()
	}
	return d.Summary(), err
}

func compress(t testing.TB, opts CompressOptions, src io.Reader) []byte {
	t.Helper()
	var packed bytes.Buffer
	summary, err := deflateAll(NewCompressor(opts), &packed, src, Layout{})
	if err != nil || summary.Packed != int64(packed.Len()) {
		t.Fatalf("Deflate = %+v, %v; wrote %d bytes", summary, err, packed.Len())
	}
	return packed.Bytes()
}

func TestRoundTripWithSums(t *testing.T) {
	for _, kind := range sized(corpus.Kinds, []corpus.Kind{corpus.Log}) {
		plain := corpus.Bytes(kind, 1, sized(3, 2)*groupSize+12345)
		for sum, want := range map[Checksum]uint32{CRC32: crc32.ChecksumIEEE(plain), Adler32: adler32.Checksum(plain)} {
			var packed bytes.Buffer
			summary, err := deflateAll(NewCompressor(level(1)), &packed, bytes.NewReader(plain), Layout{Sum: sum})
			if err != nil || summary != (Summary{int64(len(plain)), int64(packed.Len()), want}) {
				t.Fatalf("%v: Deflate = %+v, %v", kind, summary, err)
			}
			if got, err := io.ReadAll(flate.NewReader(bytes.NewReader(packed.Bytes()))); err != nil || !bytes.Equal(got, plain) {
				t.Fatalf("%v: compress/flate read %d bytes, %v", kind, len(got), err)
			}
			packed.WriteString("trailer")
			for _, threads := range []int{1, 3} {
				var got bytes.Buffer
				d := newDecoder(bytes.NewReader(packed.Bytes()), threads)
				decoded, err := inflateAll(d, &got, sum)
				rest, _ := io.ReadAll(d)
				if err != nil || decoded != summary || !bytes.Equal(got.Bytes(), plain) || string(rest) != "trailer" {
					t.Fatalf("%v, %d threads: Inflate = %+v, %v, leaving %d bytes; want %+v",
						kind, threads, decoded, err, len(rest), summary)
				}
			}
		}
	}
}

var errFault = errors.New("injected fault")

func decodeWithLibrary(t *testing.T, packed, want []byte) {
	t.Helper()
	if got, err := io.ReadAll(flate.NewReader(bytes.NewReader(packed))); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("compress/flate reads %d bytes of %d, %v", len(got), len(want), err)
	}
}

func TestBytesDependOnNeitherThreadsNorArrival(t *testing.T) {
	all := corpus.Bytes(corpus.Log, 2, groupSize+defaultPieceSize+1)
	edges := []int{1, firstBuffer, defaultPieceSize / 4, defaultPieceSize, groupSize, len(all) - 1}
	for _, opts := range []CompressOptions{
		level(1),
		{Options: deflate.Options{Level: 6}, Rsyncable: true},
		{Options: deflate.Options{Level: 2}, PieceSize: rfc1951.WindowSize, Independent: true},
		{Options: deflate.Options{Level: 1, Engine: deflate.Portable}, PieceSize: 3 * defaultPieceSize},
	} {
		for _, edge := range sized(edges, []int{1, firstBuffer, defaultPieceSize}) {
			for size := edge - 1; size <= edge+1; size++ {
				opts.Threads = 1
				want := compress(t, opts, bytes.NewReader(all[:size]))
				decodeWithLibrary(t, want, all[:size])
				opts.Threads = 5
				if !bytes.Equal(compress(t, opts, iotest.DataErrReader(bytes.NewReader(all[:size]))), want) {
					t.Errorf("%+v: %d bytes give two results", opts, size)
				}
			}
		}
	}
}

func TestEachGroupDecodesAlone(t *testing.T) {
	plain := corpus.Bytes(corpus.Source, 3, 3*groupSize+5)
	groups := bytes.SplitAfter(compress(t, level(6), bytes.NewReader(plain)), []byte(marker))
	if len(groups) != 4 {
		t.Fatalf("%d groups", len(groups))
	}
	for i, want := range slices.Collect(slices.Chunk(plain, groupSize)) {
		decodeWithLibrary(t, append(bytes.Clone(groups[i]), 3, 0), want)
	}
}

func TestRsyncableOutputRecursAfterAnEdit(t *testing.T) {
	opts := level(1)
	opts.Rsyncable = true
	for _, kind := range sized([]corpus.Kind{corpus.Source, corpus.FASTQ}, []corpus.Kind{corpus.Source}) {
		plain := corpus.Bytes(kind, 4, sized(16<<20, 4<<20))
		before := compress(t, opts, bytes.NewReader(plain))
		for _, inserted := range sized([]int{1, 70_000}, []int{1}) {
			edited := slices.Insert(bytes.Clone(plain), 1000, corpus.Bytes(kind, 5, inserted)...)
			after := compress(t, opts, bytes.NewReader(edited))
			same := 0
			for same < len(before) && before[len(before)-1-same] == after[len(after)-1-same] {
				same++
			}
			if same < len(before)*3/4 {
				t.Errorf("%v, %d inserted: only the last %d of %d bytes recur", kind, inserted, same, len(before))
			}
		}
	}
}

// failingWriter takes so many bytes.
type failingWriter int

func (w *failingWriter) Write(p []byte) (int, error) {
	if *w -= failingWriter(len(p)); *w < 0 {
		return 0, errFault
	}
	return len(p), nil
}

// The bubble also shows that no goroutine is left, and the last run that no piece is.
func TestFaultsEndAStreamAndSpareTheCompressor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := NewCompressor(CompressOptions{Options: deflate.Options{Level: 1}, Threads: 2, PieceSize: rfc1951.WindowSize})
		endless := func() io.Reader { return corpus.New(corpus.Log, 1) }
		for _, n := range []int{0, 100, 300_000} {
			var out bytes.Buffer
			src := io.MultiReader(io.LimitReader(endless(), int64(n)), iotest.ErrReader(errFault))
			_, err := deflateAll(c, &out, src, Layout{})
			if _, cut := io.ReadAll(flate.NewReader(&out)); !errors.Is(err, errFault) || cut == nil {
				t.Errorf("read fault after %d bytes: %v; decoding the output gives %v", n, err, cut)
			}
			room := failingWriter(n)
			if _, err := deflateAll(c, &room, endless(), Layout{}); !errors.Is(err, errFault) {
				t.Errorf("write fault after %d bytes: %v", n, err)
			}
		}
		stalled, dst := io.Pipe()
		result := make(chan error)
		go func() {
			_, err := deflateAll(c, dst, endless(), Layout{})
			result <- err
		}()
		synctest.Wait()
		if _, err := deflateAll(c, io.Discard, io.LimitReader(endless(), 1<<20), Layout{}); err != nil {
			t.Errorf("beside a stalled stream: %v", err)
		}
		_ = stalled.CloseWithError(errFault)
		if err, lent := <-result, c.workers.pool.lent.Load(); !errors.Is(err, errFault) || lent != 0 {
			t.Errorf("after the stalled stream fails: %v, with %d slots lent", err, lent)
		}
	})
}
