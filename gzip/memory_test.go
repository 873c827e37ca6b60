//go:build !race

// The race detector makes sync.Pool drop items, and so allocate.

package gzip_test

import (
	"bufio"
	"bytes"
	stdgzip "compress/gzip"
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"

	"github.com/headstart/headstart/gzip"
)

var smallSizes = []int{0, 200, 4 << 10, 64 << 10}

func TestSmallStreamsAllocateNothingAfterReset(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection empties the pools
	var (
		out      bytes.Buffer
		src      bytes.Reader
		buffered = bufio.NewReader(nil)
		r        gzip.Reader
		w        = gzip.NewWriter(nil)
		buf      = make([]byte, 32<<10)
	)
	for _, size := range smallSizes {
		plain := long()[:size]
		write := func(fill func() error) func() error {
			return func() error {
				out.Reset()
				w.Reset(&out)
				w.Name = "name"
				return errors.Join(fill(), w.Close())
			}
		}
		read := func(from io.Reader) func() error {
			return func() error {
				src.Reset(out.Bytes())
				buffered.Reset(&src)
				err := r.Reset(from)
				for err == nil {
					_, err = r.Read(buf)
				}
				if err == io.EOF {
					return r.Close()
				}
				return err
			}
		}
		for _, c := range []struct {
			name string
			run  func() error
		}{
			{"Write", write(func() error { _, err := w.Write(plain); return errors.Join(err, w.Flush()) })},
			{"ReadFrom", write(func() error { src.Reset(plain); _, err := w.ReadFrom(&src); return err })},
			{"Read of bytes.Reader", read(&src)},
			{"Read of bufio.Reader", read(buffered)},
			{"Read of a file", read(file{&src})},
			{"WriteTo", func() error {
				src.Reset(out.Bytes())
				err := r.Reset(&src)
				_, writeErr := r.WriteTo(io.Discard)
				return errors.Join(err, writeErr)
			}},
		} {
			if n := testing.AllocsPerRun(10, func() { must(t, c.run()) }); n > 0 {
				t.Errorf("%s, %d bytes: %v allocations", c.name, size, n)
			}
		}
	}
}

// goroutinesStarted counts those that run starts.
func goroutinesStarted(run func()) uint64 {
	runtime.GC() // its workers start on first use
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	sample := []metrics.Sample{{Name: "/sched/goroutines-created:goroutines"}}
	metrics.Read(sample)
	before := sample[0].Value.Uint64()
	run()
	metrics.Read(sample)
	return sample[0].Value.Uint64() - before
}

func TestOnlyLongStreamsWithWorkersStartGoroutines(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for _, c := range []struct {
		size, workers int
		parallel      bool
	}{{200, 0, false}, {400 << 10, 0, false}, {4 << 20, 1, false}, {4 << 20, 0, true}} {
		var packed bytes.Buffer
		for name, fill := range fills {
			packed.Reset()
			w := newWriter(t, &packed, gzip.WriterOptions{Workers: c.workers})
			if n := goroutinesStarted(func() { _, err := fill(w, long()[:c.size]); must(t, errors.Join(err, w.Close())) }); n > 0 != c.parallel {
				t.Errorf("%s, %+v: %d goroutines", name, c, n)
			}
		}
		for name, drain := range drains {
			r := newReader(t, newFile(packed.Bytes()))
			must(t, r.SetOptions(gzip.ReaderOptions{Workers: c.workers}))
			if n := goroutinesStarted(func() { _, err := drain(io.Discard, r); must(t, err) }); n > 0 != c.parallel {
				t.Errorf("%s, %+v: %d goroutines", name, c, n)
			}
		}
	}
}

func TestOpenStreamsTakeLittleMemory(t *testing.T) {
	const streams = 50
	packed := longStreams(t)["markers"]
	for _, passed := range []int{64 << 10, 300 << 10} {
		writer := func(w io.Writer) io.Writer {
			_, err := w.Write(long()[:passed])
			must(t, err)
			return w
		}
		reader := func(r io.Reader, err error) io.Reader {
			must(t, err)
			_, err = io.CopyN(io.Discard, r, int64(passed))
			must(t, err)
			return r
		}
		ours := memoryOfEach(streams, func() io.Writer { return writer(gzip.NewWriter(io.Discard)) })
		theirs := memoryOfEach(streams, func() io.Writer { return writer(stdgzip.NewWriter(io.Discard)) })
		if ours > theirs {
			t.Errorf("after %d bytes, a Writer takes %d bytes, and that of compress/gzip %d", passed, ours, theirs)
		}
		ours = memoryOfEach(streams, func() io.Reader { return reader(gzip.NewReader(bytes.NewReader(packed))) })
		theirs = memoryOfEach(streams, func() io.Reader { return reader(stdgzip.NewReader(bytes.NewReader(packed))) })
		if ours > 3*theirs {
			t.Errorf("after %d bytes, a Reader takes %d bytes, and that of compress/gzip %d", passed, ours, theirs)
		}
	}
}

func TestMemoryOptionBoundsAStream(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(16))
	plain := bytes.Repeat(long(), 4)
	packed := pack(t, plain, gzip.WriterOptions{})
	// With empty pools and no collection, a stream holds no more than it has allocated.
	allocated := func(run func()) int64 {
		liveHeap()
		defer debug.SetGCPercent(debug.SetGCPercent(-1))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		run()
		runtime.ReadMemStats(&after)
		return int64(after.TotalAlloc - before.TotalAlloc)
	}
	const limit = 12 << 20
	if n := allocated(func() { writeAndClose(t, newWriter(t, io.Discard, gzip.WriterOptions{Memory: limit}), plain) }); n > limit {
		t.Errorf("a Writer allocates %d bytes", n)
	}
	r := newReader(t, bytes.NewReader(packed))
	must(t, r.SetOptions(gzip.ReaderOptions{Memory: limit}))
	if n := allocated(func() { _, err := r.WriteTo(io.Discard); must(t, err) }); n > limit {
		t.Errorf("a Reader allocates %d bytes", n)
	}
}
