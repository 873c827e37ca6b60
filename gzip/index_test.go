package gzip_test

import (
	"bytes"
	"compress/flate"
	stdgzip "compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/headstart/headstart/gzip"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

func ExampleNewReaderAt() {
	var file, index bytes.Buffer
	w := gzip.NewWriter(&file)
	fmt.Fprint(w, "read any part of a file")
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	packed := bytes.NewReader(file.Bytes())
	if err := gzip.BuildIndex(context.Background(), &index, packed); err != nil {
		log.Fatal(err)
	}

	r, err := gzip.NewReaderAt(packed, packed.Size(), bytes.NewReader(index.Bytes()), int64(index.Len()))
	if err != nil {
		log.Fatal(err)
	}
	part := make([]byte, 8)
	if _, err := r.ReadAt(part, 5); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", part)
	// Output: any part
}

// indexedFile compresses with compress/gzip, and opens the result through its index.
func indexedFile(t *testing.T, plain []byte) (packed []byte, r *gzip.ReaderAt) {
	t.Helper()
	var file, index bytes.Buffer
	w, _ := stdgzip.NewWriterLevel(&file, stdgzip.BestSpeed)
	_, err := w.Write(plain)
	err = errors.Join(err, w.Close(), gzip.BuildIndex(t.Context(), &index, bytes.NewReader(file.Bytes())))
	if err == nil {
		r, err = gzip.NewReaderAt(bytes.NewReader(file.Bytes()), int64(file.Len()), bytes.NewReader(index.Bytes()), int64(index.Len()))
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), r
}

func TestReaderAtServesManyGoroutines(t *testing.T) {
	plain := corpus.Bytes(corpus.Log, 1, 14<<20)
	_, r := indexedFile(t, plain)
	var wg sync.WaitGroup
	for seed := range uint64(6) {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 4 {
				p := make([]byte, random.IntN(2<<20))
				offset := random.IntN(len(plain) - len(p))
				if _, err := r.ReadAt(p, int64(offset)); err != nil || !bytes.Equal(p, plain[offset:][:len(p)]) {
					t.Errorf("%d bytes at %d are wrong: %v", len(p), offset, err)
				}
			}
		})
	}
	wg.Wait()
}

func TestReaderAtKeepsTheContractsOfIO(t *testing.T) {
	for _, size := range []int{0, 1, 3000} {
		plain := corpus.Bytes(corpus.Log, 1, size)
		_, r := indexedFile(t, plain)
		if err := iotest.TestReader(io.NewSectionReader(r, 0, r.Size()), plain); err != nil {
			t.Error(err)
		}
	}
}

func TestReaderAtRefusesAChangedFile(t *testing.T) {
	packed, r := indexedFile(t, corpus.Bytes(corpus.Log, 1, 50_000))
	packed[len(packed)/2] ^= 1
	if n, err := r.ReadAt(make([]byte, 10), 0); n != 0 || !errors.Is(err, gzip.ErrIndex) {
		t.Fatalf("got %d bytes, %v", n, err)
	}
}

func TestBuildIndexReportsFaults(t *testing.T) {
	packed, _ := indexedFile(t, corpus.Bytes(corpus.Log, 1, 5000))
	failure, end := errors.New("failure"), len(packed)
	for want, file := range map[error]io.Reader{
		io.ErrUnexpectedEOF:         bytes.NewReader(packed[:end-1]),
		gzip.ErrHeader:              bytes.NewReader(slices.Concat(packed, []byte("and other data"))),
		gzip.ErrChecksum:            bytes.NewReader(slices.Concat(packed[:end-8], make([]byte, 8))),
		flate.CorruptInputError(10): bytes.NewReader(slices.Concat(packed[:10], []byte("\x07, a reserved type"))),
		failure:                     iotest.ErrReader(failure),
	} {
		if err := gzip.BuildIndex(t.Context(), io.Discard, file); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}
