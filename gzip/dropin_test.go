package gzip_test

import (
	"bufio"
	"bytes"
	stdgzip "compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/headstart/headstart/gzip"
	"github.com/headstart/headstart/internal/format"
	"github.com/headstart/headstart/internal/parallel"
)

// A sourceKind wraps data. For an io.ByteReader, left says how much of the data it still holds.
type sourceKind struct {
	name string
	open func(data []byte) (src io.Reader, left func() int)
}

func buffered(size int) sourceKind {
	return sourceKind{fmt.Sprint("bufio.Reader of ", size), func(data []byte) (io.Reader, func() int) {
		under := bytes.NewReader(data)
		src := bufio.NewReaderSize(iotest.HalfReader(under), size)
		return src, func() int { return under.Len() + src.Buffered() }
	}}
}

var exactSources = []sourceKind{
	{"bytes.Reader", func(data []byte) (io.Reader, func() int) { r := bytes.NewReader(data); return r, r.Len }},
	{"strings.Reader", func(data []byte) (io.Reader, func() int) { r := strings.NewReader(string(data)); return r, r.Len }},
	{"bytes.Buffer", func(data []byte) (io.Reader, func() int) { r := bytes.NewBuffer(data); return r, r.Len }},
	{"ByteReader", func(data []byte) (io.Reader, func() int) { r := bytes.NewReader(data); return byteReader{r}, r.Len }},
	buffered(16), buffered(4096), buffered(1 << 20),
}

var allSources = append(slices.Clone(exactSources),
	sourceKind{"SectionReader", func(data []byte) (io.Reader, func() int) {
		return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), nil
	}},
	sourceKind{"Reader", func(data []byte) (io.Reader, func() int) { return iotest.DataErrReader(bytes.NewReader(data)), nil }},
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomSize(rng *rand.Rand) int { return rng.IntN(pick(rng, 1, 10, 300, 5000, 150_000)) }

func randomData(rng *rand.Rand) []byte { return long()[rng.IntN(1<<20):][:randomSize(rng)] }

func randomHeader(rng *rand.Rand) gzip.Header {
	return gzip.Header{
		Name: pick(rng, "", "name", "café"), Comment: pick(rng, "", "comment"), OS: pick[byte](rng, 3, 255),
		Extra: pick(rng, nil, []byte{}, []byte("extra")), ModTime: pick(rng, time.Time{}, time.Unix(1e9, 0)),
	}
}

type anyWriter interface {
	io.WriteCloser
	Flush() error
	Reset(io.Writer)
}

// randomFile returns members from either package, which may be damaged.
func randomFile(t *testing.T, rng *rand.Rand) []byte {
	var file bytes.Buffer
	for range rng.IntN(4) {
		level := rng.IntN(12) + gzip.HuffmanOnly
		ours, err := gzip.NewWriterLevel(&file, level)
		theirs, theirErr := stdgzip.NewWriterLevel(&file, level)
		must(t, errors.Join(err, theirErr, ours.SetOptions(gzip.WriterOptions{BGZF: rng.IntN(4) == 0})))
		ours.Header = randomHeader(rng)
		theirs.Header = ours.Header
		w := pick[anyWriter](rng, ours, theirs)
		for range rng.IntN(3) {
			_, err := w.Write(randomData(rng))
			must(t, errors.Join(err, w.Flush()))
		}
		writeAndClose(t, w, randomData(rng))
	}
	packed := file.Bytes()
	at := min(pick(rng, rng.IntN(40), rng.IntN(len(packed)+1), max(len(packed)-rng.IntN(12), 0)), len(packed))
	switch rng.IntN(6) {
	case 0:
		return packed[:at]
	case 1, 2:
		if at < len(packed) {
			packed[at] ^= 1 << rng.IntN(8)
		}
	case 3:
		return append(packed, pick(rng, "\x00", "j", "\x1f\x8b", strings.Repeat("\x00", 20), "a line of trailing text")...)
	}
	return packed
}

// sameText allows for the one difference in headers: UTF-8 is not taken for Latin-1.
func sameText(ours, theirs string) bool {
	var latin1 []rune
	for _, b := range []byte(ours) {
		latin1 = append(latin1, rune(b))
	}
	return ours == theirs || string(latin1) == theirs
}

func sameHeader(ours, theirs gzip.Header) bool {
	texts := sameText(ours.Name, theirs.Name) && sameText(ours.Comment, theirs.Comment)
	ours.Name, ours.Comment = theirs.Name, theirs.Comment
	return texts && reflect.DeepEqual(ours, theirs)
}

// readUpTo is io.ReadFull without its changes to errors.
func readUpTo(r io.Reader, n, step int) (data []byte, err error) {
	for buf := make([]byte, step); len(data) < n && err == nil; {
		var got int
		got, err = r.Read(buf[:min(step, n-len(data))])
		data = append(data, buf[:got]...)
	}
	return data, err
}

// compareReaders makes the same random calls on both packages' Readers.
func compareReaders(t *testing.T, rng *rand.Rand, ours *gzip.Reader, packed []byte) {
	kind, theirs := pick(rng, allSources...), new(stdgzip.Reader)
	ourSource, ourRest := kind.open(packed)
	theirSource, theirRest := kind.open(packed)
	for {
		err, theirErr := ours.Reset(ourSource), theirs.Reset(theirSource)
		if errors.Is(theirErr, gzip.ErrHeader) && mayHaveLongText(packed) && !errors.Is(err, theirErr) {
			return
		}
		if errorKind(err) != errorKind(theirErr) || err == nil && !sameHeader(ours.Header, theirs.Header) {
			t.Fatalf("%s: Reset: %+v, %v; want %+v, %v", kind.name, ours.Header, err, theirs.Header, theirErr)
		}
		if err != nil {
			return
		}
		multistream := rng.IntN(2) == 0
		ours.Multistream(multistream)
		theirs.Multistream(multistream)
		want, theirErr := io.ReadAll(theirs)
		got, err := readRandomly(rng, ours)
		if errors.Is(theirErr, gzip.ErrHeader) && mayHaveLongText(packed) && bytes.HasPrefix(got, want) && !errors.Is(err, theirErr) {
			return
		}
		// compress/flate wants a few bits more than it needs, so near a cut it gives up sooner.
		cut := errors.Is(theirErr, io.ErrUnexpectedEOF)
		if errorKind(err) == "corrupt" && theirErr != nil && bytes.HasPrefix(want, got) && hasEndlessBlock(packed) {
			return
		}
		if !bytes.Equal(got, want) && (!cut || !bytes.HasPrefix(got, want)) || !sameFault(err, theirErr) {
			t.Fatalf("%s: %d bytes, %v; want %d, %v", kind.name, len(got), err, len(want), theirErr)
		}
		if _, again := ours.Read(make([]byte, 1)); err != nil && !errors.Is(again, err) || err == nil && again != io.EOF {
			t.Fatalf("%s: %v, and then %v", kind.name, err, again)
		}
		if closeErr, theirCloseErr := ours.Close(), theirs.Close(); errorKind(err) == errorKind(theirErr) && !cut && errorKind(closeErr) != errorKind(theirCloseErr) {
			t.Fatalf("%s: Close: %v, want %v", kind.name, closeErr, theirCloseErr)
		}
		if err != nil || ourRest == nil {
			return
		}
		if ourRest() != theirRest() {
			t.Fatalf("%s: %d bytes are left, want %d", kind.name, ourRest(), theirRest())
		}
	}
}

// mayHaveLongText reports whether some header may have a text that is too long for compress/gzip.
func mayHaveLongText(packed []byte) bool {
	for i := range len(packed) - 512 {
		if string(packed[i:i+3]) == "\x1f\x8b\x08" && packed[i+3]&0x18 != 0 && slices.ContainsFunc(
			bytes.Split(packed[i:], []byte{0}), func(text []byte) bool { return len(text) >= 512 }) {
			return true
		}
	}
	return false
}

// hasEndlessBlock reports whether the first fault is a block whose code cannot end it. Like zlib,
// we refuse it at once, while compress/flate decodes it until something else fails.
func hasEndlessBlock(packed []byte) bool {
	var m format.Members
	m.Header.IgnoreFlags = true
	m.In.Reset(bytes.NewReader(packed), parallel.OwnWorkers(1))
	defer m.In.Close()
	err := io.EOF
	for err == io.EOF {
		for err = m.ReadHeader(); err == nil; {
			_, err = m.Next()
		}
	}
	return strings.Contains(err.Error(), "no code for the end of the block")
}

// sameFault allows for corrupt data that one decoder sees before it runs out of input.
func sameFault(ours, theirs error) bool {
	kinds := []string{errorKind(ours), errorKind(theirs)}
	return kinds[0] == kinds[1] || slices.Contains(kinds, "corrupt") && slices.Contains(kinds, io.ErrUnexpectedEOF.Error())
}

func readRandomly(rng *rand.Rand, r *gzip.Reader) (all []byte, err error) {
	for err == nil {
		var data []byte
		switch rng.IntN(10) {
		case 0:
			rest := bytes.NewBuffer(all)
			n, err := r.WriteTo(rest)
			if int(n) != rest.Len()-len(all) {
				err = fmt.Errorf("WriteTo counts %d bytes for %d", n, rest.Len()-len(all))
			}
			return rest.Bytes(), err
		case 1:
			_ = r.Close() // compress/gzip reads on after it
		case 2:
			_, err = r.Read(nil)
		default:
			data, err = readUpTo(r, randomSize(rng)*pick(rng, 1, 20), pick(rng, 7, 512, 32<<10, 1<<18))
		}
		all = append(all, data...)
	}
	if err == io.EOF {
		err = nil
	}
	return all, err
}

func TestRandomReadsAgreeWithTheStandardLibrary(t *testing.T) {
	reused := new(gzip.Reader)
	for seed := range sized[uint64](600, 40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			compareReaders(t, rng, reused, randomFile(t, rng))
		})
	}
}

func TestRandomReadsOfLongStreamsAgreeWithTheStandardLibrary(t *testing.T) {
	reused := new(gzip.Reader)
	for seed := range sized[uint64](24, 3) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 2))
			packed := slices.Concat(longStreams(t)[pick(rng, "markers", "BGZF")], randomFile(t, rng))
			if seed%3 == 0 {
				packed[len(packed)/2+rng.IntN(len(packed)/2)] ^= 4
			}
			compareReaders(t, rng, reused, packed)
		})
	}
}

func FuzzReader(f *testing.F) {
	member := pack(f, long()[:500], gzip.WriterOptions{})
	f.Add(slices.Concat(member, member), uint64(1))
	f.Add(pack(f, long()[:500], gzip.WriterOptions{BGZF: true}), uint64(2))
	f.Add(stdPack(f, []byte("short")), uint64(3))
	f.Fuzz(func(t *testing.T, packed []byte, seed uint64) {
		compareReaders(t, rand.New(rand.NewPCG(seed, 3)), new(gzip.Reader), packed)
	})
}

func TestRandomWritesAgreeWithTheStandardLibrary(t *testing.T) {
	for seed := range sized[uint64](100, 8) {
		rng := rand.New(rand.NewPCG(seed, 4))
		var ourFile, theirFile bytes.Buffer
		level := rng.IntN(14) - 3
		ours, err := gzip.NewWriterLevel(&ourFile, level)
		theirs, theirErr := stdgzip.NewWriterLevel(&theirFile, level)
		if fmt.Sprint(err) != fmt.Sprint(theirErr) {
			t.Fatalf("level %d: %v, want %v", level, err, theirErr)
		} else if err != nil {
			continue
		}
		must(t, ours.SetConcurrency(pick(rng, 32<<10, 512<<10), 1+rng.IntN(3)))
		for closed, step := false, 0; step < 12; step++ {
			data, call := randomData(rng), rng.IntN(8)
			do := func(w anyWriter, file *bytes.Buffer) (n int64, err error) {
				switch call {
				case 0:
					file.Reset()
					w.Reset(file)
				case 1:
					err = w.Close()
				case 2, 3:
					err = w.Flush()
				case 4:
					n, err = io.Copy(w, onlyReader{bytes.NewReader(append(slices.Clip(data), 'x'))})
				default:
					var written int
					written, err = w.Write(data)
					n = int64(written)
				}
				return n, err
			}
			n, err := do(ours, &ourFile)
			theirN, theirErr := do(theirs, &theirFile)
			if n != theirN || (err == nil) != (theirErr == nil) {
				t.Fatalf("seed %d, step %d, call %d: %d, %v; want %d, %v", seed, step, call, n, err, theirN, theirErr)
			}
			if closed = call == 1 || closed && call != 0; closed && call > 3 {
				break // only compress/gzip lets a Write that came too late spoil Close
			}
			if call == 0 {
				if !sameHeader(ours.Header, theirs.Header) {
					t.Fatalf("seed %d: after Reset, %+v", seed, ours.Header)
				}
				ours.Header = randomHeader(rng)
				theirs.Header = ours.Header
			}
			if call >= 1 && call <= 3 {
				compareFiles(t, ourFile.Bytes(), theirFile.Bytes())
			}
		}
	}
}

func compareFiles(t *testing.T, ours, theirs []byte) {
	t.Helper()
	got, err := unpack(ours)
	want, theirErr := unpack(theirs)
	if !bytes.Equal(got, want) || !errors.Is(err, theirErr) {
		t.Fatalf("the output holds %d bytes, %v; want %d, %v", len(got), err, len(want), theirErr)
	}
	src := bytes.NewReader(theirs)
	_, err = stdgzip.NewReader(src)
	must(t, err)
	if header := theirs[:len(theirs)-src.Len()]; !bytes.HasPrefix(ours, header) {
		t.Fatalf("the output starts with %.40q, want %q", ours, header)
	}
}

func TestLibrariesReadEachOther(t *testing.T) {
	buf := make([]byte, callSize)
	for _, writer := range libraries {
		long, short := writer.pack(t, long()[:3<<19]), writer.pack(t, long()[:200])
		for _, reader := range libraries {
			t.Run(writer.name+" to "+reader.name, func(t *testing.T) {
				r, err := reader.newReader(bytes.NewReader(long))
				must(t, err)
				readAll(t, r, buf, 3<<19) // the checksum vouches for the bytes
				must(t, r.Reset(bytes.NewReader(short)))
				readAll(t, r, buf, 200)
			})
		}
	}
}
