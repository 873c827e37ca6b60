package gzip_test

import (
	"bytes"
	stdgzip "compress/gzip"
	"errors"
	"fmt"
	"go/build"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	kgzip "github.com/klauspost/compress/gzip"
	kpgzip "github.com/klauspost/pgzip"

	"github.com/headstart/headstart/gzip"
)

const (
	// filesVariable lists the files or directories to measure on, separated as in PATH.
	// Without it, they are Go's own sources and tools.
	filesVariable = "GZIP_BENCH_FILES"
	largeSize     = 64 << 20 // the most that is taken of each
	callSize      = 32 << 10
	benchLevel    = 6
)

type anyReader interface {
	io.ReadCloser
	Reset(io.Reader) error
}

type library struct {
	name      string
	newWriter func(dst io.Writer, level int) (anyWriter, error)
	newReader func(src io.Reader) (anyReader, error)
}

func newLibrary[W anyWriter, R anyReader](name string, w func(io.Writer, int) (W, error), r func(io.Reader) (R, error)) library {
	return library{
		name,
		func(dst io.Writer, level int) (anyWriter, error) { return w(dst, level) },
		func(src io.Reader) (anyReader, error) { return r(src) },
	}
}

var (
	headstart = newLibrary("headstart", gzip.NewWriterLevel, gzip.NewReader)
	standard  = newLibrary("std", stdgzip.NewWriterLevel, stdgzip.NewReader)
	libraries = []library{
		headstart, standard,
		newLibrary("klauspost", kgzip.NewWriterLevel, kgzip.NewReader),
		newLibrary("klauspost-pgzip", kpgzip.NewWriterLevel, kpgzip.NewReader),
	}
)

func (l library) pack(b testing.TB, plain []byte) []byte {
	var out bytes.Buffer
	w, err := l.newWriter(&out, benchLevel)
	must(b, err)
	writeAndClose(b, w, plain)
	return out.Bytes()
}

// load joins the files under a path, up to largeSize.
func load(b *testing.B, path string) []byte {
	var data bytes.Buffer
	must(b, filepath.WalkDir(path, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || data.Len() == largeSize || name != path && !entry.Type().IsRegular() || entry.IsDir() {
			return err
		}
		f, err := os.Open(name)
		if err != nil {
			return err
		}
		_, err = data.ReadFrom(io.LimitReader(f, int64(largeSize-data.Len())))
		return errors.Join(err, f.Close())
	}))
	if data.Len() < 1<<20 {
		b.Fatalf("%s holds %d bytes; the least is 1 MiB", path, data.Len())
	}
	return data.Bytes()
}

func forEachInput(b *testing.B, run func(b *testing.B, plain []byte)) {
	paths := filepath.SplitList(os.Getenv(filesVariable))
	if len(paths) == 0 {
		paths = []string{filepath.Join(build.Default.GOROOT, "src"), filepath.Join(build.Default.GOROOT, "pkg", "tool")}
	}
	for _, path := range paths {
		b.Run("data="+filepath.Base(path), func(b *testing.B) { run(b, load(b, path)) })
	}
}

func forEachLibrary(b *testing.B, prefix string, run func(b *testing.B, l library)) {
	for _, l := range libraries {
		b.Run(prefix+"lib="+l.name, func(b *testing.B) {
			b.ReportAllocs()
			run(b, l)
		})
	}
}

// readAll takes a stream in calls of len(buf), and checks its size.
func readAll(b testing.TB, r io.ReadCloser, buf []byte, size int) {
	var err error
	for n := 0; err == nil; size -= n {
		n, err = r.Read(buf)
	}
	if closeErr := r.Close(); err != io.EOF || closeErr != nil || size != 0 {
		b.Fatalf("%d bytes are missing, %v, %v", size, err, closeErr)
	}
}

type byteCounter int

func (c *byteCounter) Write(p []byte) (int, error) {
	*c += byteCounter(len(p))
	return len(p), nil
}

// Only what headstart wrote can be decoded in parallel, and not from a source that may pause.
func BenchmarkReadLarge(b *testing.B) {
	sources := []struct {
		name string
		open func([]byte) io.Reader
	}{
		{"file", func(data []byte) io.Reader { return newFile(data) }},
		{"stream", func(data []byte) io.Reader { return onlyReader{bytes.NewReader(data)} }},
	}
	forEachInput(b, func(b *testing.B, plain []byte) {
		for _, writer := range []library{standard, headstart} {
			b.Run("writer="+writer.name, func(b *testing.B) {
				packed, buf := writer.pack(b, plain), make([]byte, callSize)
				for _, source := range sources {
					forEachLibrary(b, "source="+source.name+"/", func(b *testing.B, l library) {
						b.SetBytes(int64(len(plain)))
						for b.Loop() {
							r, err := l.newReader(source.open(packed))
							must(b, err)
							readAll(b, r, buf, len(plain))
						}
						b.ReportMetric(float64(len(packed)), "packed-B")
					})
				}
			})
		}
	})
}

// The libraries' levels differ, so compare speeds at like sizes. The flag -cpu sets the cores.
func BenchmarkWriteLarge(b *testing.B) {
	forEachInput(b, func(b *testing.B, plain []byte) {
		for _, level := range []int{1, 2, 3, 4, 5, 6, 9} {
			forEachLibrary(b, fmt.Sprintf("level=%d/", level), func(b *testing.B, l library) {
				b.SetBytes(int64(len(plain)))
				var size byteCounter
				for b.Loop() {
					size = 0
					w, err := l.newWriter(&size, level)
					must(b, err)
					for part := range slices.Chunk(plain, callSize) {
						_, err = w.Write(part)
						must(b, err)
					}
					must(b, w.Close())
				}
				b.ReportMetric(float64(size), "packed-B")
			})
		}
	})
}

// forEachSmallCase gives many different messages, since a CPU learns the branches of one.
func forEachSmallCase(b *testing.B, run func(b *testing.B, l library, messages [][]byte, reset bool)) {
	forEachInput(b, func(b *testing.B, plain []byte) {
		for _, size := range []int{200, 1 << 10, 4 << 10, 16 << 10, 64 << 10} {
			messages := make([][]byte, 256)
			for i := range messages {
				messages[i] = plain[(len(plain)-size)/len(messages)*i:][:size]
			}
			for _, stream := range []string{"new", "reset"} {
				forEachLibrary(b, fmt.Sprintf("size=%d/stream=%s/", size, stream), func(b *testing.B, l library) {
					b.SetBytes(int64(size))
					run(b, l, messages, stream == "reset")
				})
			}
		}
	})
}

func BenchmarkReadSmall(b *testing.B) {
	forEachSmallCase(b, func(b *testing.B, l library, messages [][]byte, reset bool) {
		var (
			packed [][]byte
			src    bytes.Reader
			r      anyReader
			err    error
			size   int
		)
		for _, message := range messages {
			packed = append(packed, standard.pack(b, message))
		}
		buf := make([]byte, callSize)
		for i := 0; b.Loop(); i++ {
			src.Reset(packed[i%len(packed)])
			if size += src.Len(); reset && r != nil {
				err = r.Reset(&src)
			} else {
				r, err = l.newReader(&src)
			}
			if err != nil {
				b.Fatal(err)
			}
			readAll(b, r, buf, len(messages[0]))
		}
		b.ReportMetric(float64(size)/float64(b.N), "packed-B")
	})
}

func BenchmarkWriteSmall(b *testing.B) {
	forEachSmallCase(b, func(b *testing.B, l library, messages [][]byte, reset bool) {
		var (
			size byteCounter
			w    anyWriter
		)
		for i := 0; b.Loop(); i++ {
			if reset && w != nil {
				w.Reset(&size)
			} else {
				w, _ = l.newWriter(&size, gzip.DefaultCompression) // the level is valid
			}
			_, err := w.Write(messages[i%len(messages)])
			if err := errors.Join(err, w.Close()); err != nil {
				b.Fatal(err)
			}
		}
		b.ReportMetric(float64(size)/float64(b.N), "packed-B")
	})
}

// liveHeap collects twice, which also empties the pools.
func liveHeap() int64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// memoryOfEach returns the bytes that each of so many open streams holds.
func memoryOfEach[S any](streams int, open func() S) int64 {
	all, before := make([]S, streams), liveHeap()
	for i := range all {
		all[i] = open()
	}
	defer runtime.KeepAlive(all)
	return (liveHeap() - before) / int64(streams)
}

// BenchmarkOpenStreams measures memory, so run it with -benchtime 1x.
func BenchmarkOpenStreams(b *testing.B) {
	const passed = 64 << 10
	measure := func(b *testing.B, l library, open func() io.Closer) {
		streams := 1000
		if l.name == "klauspost-pgzip" {
			streams = 100 // it takes megabytes for each
		}
		for b.Loop() {
			var opened []io.Closer
			each := memoryOfEach(streams, func() io.Closer { opened = append(opened, open()); return opened[len(opened)-1] })
			b.ReportMetric(float64(each), "B/stream")
			for _, stream := range opened {
				must(b, stream.Close())
			}
		}
	}
	forEachInput(b, func(b *testing.B, plain []byte) {
		forEachLibrary(b, "of=writers/", func(b *testing.B, l library) {
			measure(b, l, func() io.Closer {
				w, _ := l.newWriter(io.Discard, gzip.DefaultCompression) // the level is valid
				_, err := w.Write(plain[:passed])
				must(b, err)
				return w
			})
		})
		packed := standard.pack(b, plain[:1<<20])
		forEachLibrary(b, "of=readers/", func(b *testing.B, l library) {
			measure(b, l, func() io.Closer {
				r, err := l.newReader(bytes.NewReader(packed))
				must(b, err)
				_, err = io.CopyN(io.Discard, r, passed)
				must(b, err)
				return r
			})
		})
	})
}
