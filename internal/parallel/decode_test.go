package parallel

import (
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os/exec"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/codec/rfc1951"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

// newDecoder returns a Decoder as a command uses it. The source's other methods are hidden.
func newDecoder(src io.Reader, threads int) *Decoder {
	d := new(Decoder)
	d.Reset(struct{ io.Reader }{src}, OwnWorkers(threads))
	d.BeginCopy(true)
	return d
}

// inflateAll decodes one stream.
func inflateAll(d *Decoder, dst io.Writer, sum Checksum) (Summary, error) {
	d.StartStream(sum, 0)
	out := d.NewOutput(dst)
	for {
		p, err := d.Next()
		if _, writeErr := out.Write(p); err == nil && writeErr == nil {
			continue
		}
		if _, writeErr := out.Close(); writeErr != nil || err == io.EOF {
			err = writeErr
		}
		return d.Summary(), err
	}
}

// inflateOnly decodes the stream that src starts with.
func inflateOnly(dst io.Writer, src io.Reader, threads int) error {
	d := newDecoder(src, threads)
	defer d.Close()
	_, err := inflateAll(d, dst, CRC32)
	return err
}

type outcome struct {
	plain, err string
	summary    Summary
}

func (o outcome) String() string {
	return fmt.Sprintf("%d bytes, %+v, %s", len(o.plain), o.summary, o.err)
}

// inflateAlike decodes serially and in parallel, which must agree in everything, and
// reports whether parallel decoding was tried.
func inflateAlike(t *testing.T, packed []byte) (serial outcome, ranAhead bool) {
	t.Helper()
	for threads := 1; threads <= 3; threads++ {
		var src io.Reader = bytes.NewReader(packed)
		if threads == 3 {
			src = iotest.HalfReader(src)
		}
		var plain bytes.Buffer
		d := newDecoder(src, threads)
		summary, err := inflateAll(d, &plain, CRC32)
		got := outcome{plain.String(), fmt.Sprint(err), summary}
		if rest, _ := io.ReadAll(d); !bytes.Equal(rest, packed[summary.Packed:]) {
			t.Fatalf("%d threads: %d bytes are left after %v", threads, len(rest), got)
		}
		if threads == 1 {
			serial = got
		} else if got != serial {
			t.Fatalf("%d threads: %v; one thread: %v", threads, got, serial)
		}
		ranAhead = d.serialUntil > 0
	}
	return serial, ranAhead
}

func smallGroups(level int) CompressOptions {
	return CompressOptions{Options: deflate.Options{Level: level}, PieceSize: rfc1951.WindowSize, Independent: true}
}

// withFalsePromises writes markers although matches reach back across them.
func withFalsePromises(t *testing.T, plain []byte) []byte {
	var packed bytes.Buffer
	w, err := flate.NewWriter(&packed, 6)
	for rest := plain; len(rest) > 0 && err == nil; rest = rest[min(len(rest), 20_000):] {
		_, err = w.Write(rest[:min(len(rest), 20_000)])
		err = errors.Join(err, w.Flush(), w.Flush())
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func TestWrongGuessesChangeNothing(t *testing.T) {
	text := corpus.Bytes(corpus.Source, 1, sized(1<<20, 200_000))
	inner := compress(t, smallGroups(6), bytes.NewReader(text))
	planted := corpus.Bytes(corpus.Random, 1, sized(1<<20, 200_000))
	for at := 0; at < len(planted)-100; at += 3001 {
		copy(planted[at:], marker+"\x01\x03\x00\xfc\xffbad")
	}
	zeros := make([]byte, sized(3*maxGroup, 2<<20))
	type stream struct{ plain, packed []byte }
	streams := map[string]stream{
		"true markers":                {text, inner},
		"our stream stored in ours":   {inner, compress(t, smallGroups(0), bytes.NewReader(inner))},
		"markers planted in the data": {planted, compress(t, smallGroups(1), bytes.NewReader(planted))},
		"nothing but markers":         {nil, append(bytes.Repeat([]byte(emptyStoredBlock), 50_000), 3, 0)},
		"matches across markers":      {text, withFalsePromises(t, text)},
		"thousandfold expansion":      {zeros, compress(t, smallGroups(6), bytes.NewReader(zeros))},
	}
	if !testing.Short() {
		noise := corpus.Bytes(corpus.Random, 2, len(zeros))
		long := CompressOptions{Options: deflate.Options{Level: 1}, PieceSize: maxGroup + maxGroup/4}
		streams["groups too long to hold"] = stream{zeros, compress(t, long, bytes.NewReader(zeros))}
		streams["groups too long to scan"] = stream{noise, compress(t, long, bytes.NewReader(noise))}
	}
	for name, c := range streams {
		// What follows the stream looks like more of it.
		got, ranAhead := inflateAlike(t, append(bytes.Clone(c.packed), inner...))
		if got.plain != string(c.plain) || got.err != "<nil>" || got.summary.Packed != int64(len(c.packed)) || !ranAhead {
			t.Errorf("%s: %v; ran ahead: %v", name, got, ranAhead)
		}
	}
}

func TestPigzIndependentBlocksDecodeInParallel(t *testing.T) {
	plain := corpus.Bytes(corpus.Binary, 1, 2<<20)
	pigz := exec.Command(testenv.Tool(t, "pigz"), "-i", "-n")
	pigz.Stdin = bytes.NewReader(plain)
	file, err := pigz.Output()
	if err != nil {
		t.Fatal(err)
	}
	const headerLen = 10
	if got, ranAhead := inflateAlike(t, file[headerLen:]); got.plain != string(plain) || !ranAhead {
		t.Errorf("%v; ran ahead: %v", got, ranAhead)
	}
}

func TestCutsAndDamageLookTheSameAtEveryThreadCount(t *testing.T) {
	plain, rng := corpus.Bytes(corpus.Log, 1, sized(300_000, 100_000)), rand.New(rand.NewPCG(1, 1))
	packed := compress(t, smallGroups(6), bytes.NewReader(plain))
	lastMarker := bytes.LastIndex(packed, []byte(marker))
	for i := range sized(60, 20) {
		cut := rng.IntN(len(packed))
		if i <= len(marker) {
			cut = lastMarker + i
		}
		got, _ := inflateAlike(t, packed[:cut])
		if got.err != io.ErrUnexpectedEOF.Error() || !bytes.HasPrefix(plain, []byte(got.plain)) || len(got.plain) < cut-200 {
			t.Fatalf("cut at %d: %v", cut, got)
		}
		damaged := bytes.Clone(packed)
		damaged[cut] ^= 1 << rng.IntN(8)
		inflateAlike(t, damaged)
	}
}

func TestDecodingPassesOnFaultsOfBothSides(t *testing.T) {
	plain := corpus.Bytes(corpus.Log, 1, 4<<20)
	serial := CompressOptions{Options: deflate.Options{Level: 1}, PieceSize: len(plain) + 1}
	for _, opts := range []CompressOptions{smallGroups(1), serial} {
		packed := compress(t, opts, bytes.NewReader(plain))
		synctest.Test(t, func(t *testing.T) { // fails if a goroutine is left
			for threads := 1; threads <= 2; threads++ {
				for _, share := range []int{1000, 4, 2} {
					src := io.MultiReader(bytes.NewReader(packed[:len(packed)/share]), iotest.ErrReader(errFault))
					readErr := inflateOnly(io.Discard, src, threads)
					room := failingWriter(len(plain) - len(plain)/share)
					writeErr := inflateOnly(&room, bytes.NewReader(packed), threads)
					if !errors.Is(readErr, errFault) || !errors.Is(writeErr, errFault) {
						t.Errorf("%d threads: reading: %v; writing: %v", threads, readErr, writeErr)
					}
				}
			}
		})
	}
}

func FuzzInflateAtEveryThreadCount(f *testing.F) {
	groups := compress(f, smallGroups(6), io.LimitReader(corpus.New(corpus.Log, 1), 4*rfc1951.WindowSize))
	for i, insert := range []string{"", marker, emptyStoredBlock, "\x03\x00", "\x00\x09\x00\xf6\xff" + marker} {
		f.Add([]byte(insert), uint16(i*2503), uint8(i), i%2 == 0)
	}
	f.Fuzz(func(t *testing.T, insert []byte, at uint16, removed uint8, atMarker bool) {
		from := int(at) % len(groups)
		if next := MarkerEnd(groups[from:]); atMarker && next >= 0 {
			from += next
		}
		packed := append(append(groups[:from:from], insert...), groups[min(from+int(removed), len(groups)):]...)
		got, _ := inflateAlike(t, packed)
		if want, err := io.ReadAll(flate.NewReader(bytes.NewReader(packed))); err == nil && string(want) != got.plain {
			t.Fatalf("%v; compress/flate gets %d bytes", got, len(want))
		}
	})
}
