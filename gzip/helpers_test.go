package gzip_test

import (
	"bytes"
	"compress/flate"
	stdgzip "compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/headstart/headstart/gzip"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

var errFault = errors.New("injected fault")

// long is enough for the workers in both directions.
var long = sync.OnceValue(func() []byte { return corpus.Bytes(corpus.Log, 1, 4<<20+12345) })

// sized returns how much work a test does: less under -short, which is for the race
// detector and for emulators.
func sized[T any](full, short T) T {
	if testing.Short() {
		return short
	}
	return full
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newWriter(t testing.TB, dst io.Writer, options gzip.WriterOptions) *gzip.Writer {
	t.Helper()
	w, err := gzip.NewWriterLevel(dst, gzip.BestSpeed)
	must(t, err)
	must(t, w.SetOptions(options))
	return w
}

func writeAndClose(t testing.TB, w io.WriteCloser, plain []byte) {
	t.Helper()
	_, err := w.Write(plain)
	must(t, errors.Join(err, w.Close()))
}

func pack(t testing.TB, plain []byte, options gzip.WriterOptions) []byte {
	t.Helper()
	var out bytes.Buffer
	writeAndClose(t, newWriter(t, &out, options), plain)
	return out.Bytes()
}

func stdPack(t testing.TB, plain []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := stdgzip.NewWriterLevel(&out, gzip.BestSpeed)
	must(t, err)
	writeAndClose(t, w, plain)
	return out.Bytes()
}

// longStreams returns long() in the three forms that are decoded in different ways.
func longStreams(t testing.TB) map[string][]byte {
	makeLongStreams.Do(func() {
		madeLongStreams = map[string][]byte{
			"markers": pack(t, long(), gzip.WriterOptions{}),
			"BGZF":    pack(t, long(), gzip.WriterOptions{BGZF: true}),
			"plain":   stdPack(t, long()),
		}
	})
	return madeLongStreams
}

var (
	makeLongStreams sync.Once
	madeLongStreams map[string][]byte
)

// unpack decodes with compress/gzip.
func unpack(packed []byte) ([]byte, error) {
	r, err := stdgzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func newReader(t testing.TB, src io.Reader) *gzip.Reader {
	t.Helper()
	r, err := gzip.NewReader(src)
	must(t, err)
	return r
}

// drains are the two ways to take all that a Reader has.
var drains = map[string]func(dst io.Writer, r *gzip.Reader) (int64, error){
	"Read":    func(dst io.Writer, r *gzip.Reader) (int64, error) { return io.Copy(onlyWriter{dst}, onlyReader{r}) },
	"WriteTo": func(dst io.Writer, r *gzip.Reader) (int64, error) { return r.WriteTo(dst) },
}

// fills are the two ways to give data to a Writer.
var fills = map[string]func(w *gzip.Writer, data []byte) (int64, error){
	"Write":    func(w *gzip.Writer, data []byte) (int64, error) { n, err := w.Write(data); return int64(n), err },
	"ReadFrom": func(w *gzip.Writer, data []byte) (int64, error) { return w.ReadFrom(bytes.NewReader(data)) },
}

// A file is a source that says it is a regular file.
type file struct{ io.Reader }

func newFile(data []byte) file { return file{bytes.NewReader(data)} }

func (file) Stat() (fs.FileInfo, error) { return fstest.MapFS{"f": {}}.Stat("f") }

// These hide all other methods.
type (
	onlyReader struct{ io.Reader }
	onlyWriter struct{ io.Writer }
	byteReader struct{ flate.Reader }
)

type writerFunc func(p []byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// errorKind leaves out the offset of corrupt data, which the two packages count differently.
func errorKind(err error) string {
	if _, ok := errors.AsType[flate.CorruptInputError](err); ok {
		return "corrupt"
	}
	return fmt.Sprint(err)
}
