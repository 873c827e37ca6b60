package prefetch_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/prefetch"
)

// A synctest bubble fails if a goroutine is left in it, so these also test for leaks.
func TestCloseAndCancelInterruptAStalledSource(t *testing.T) {
	for _, want := range []error{fs.ErrClosed, context.Canceled} {
		for _, isStream := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				d := &device{data: randomBytes(mib), end: io.EOF, gate: make(chan struct{})}
				defer close(d.gate)
				r, err := prefetch.NewReaderAt(ctx, d, mib, prefetch.Options{})
				if isStream {
					must(t, r.Close())
					r, err = prefetch.NewReader(ctx, iotest.HalfReader(io.NewSectionReader(d, 0, mib)), prefetch.Options{})
				}
				must(t, err)
				result := make(chan error)
				go func() {
					_, err := r.WriteTo(io.Discard)
					result <- err
				}()
				synctest.Wait()
				if errors.Is(want, fs.ErrClosed) {
					must(t, r.Close())
				}
				cancel()
				if err := <-result; !errors.Is(err, want) {
					t.Errorf("got %v, want %v", err, want)
				}
				must(t, r.Close())
			})
		}
	}
}

func TestAPipesBytesAreNotHeldBackAndCloseFreesIt(t *testing.T) {
	for _, mode := range modes {
		pr, pw, err := os.Pipe()
		must(t, err)
		r, err := prefetch.NewReader(t.Context(), pr, prefetch.Options{Mode: mode})
		must(t, err)
		p := make([]byte, 100)
		for _, reader := range []io.Reader{r, r, pr} {
			if reader == io.Reader(pr) {
				must(t, r.Close())
			}
			_, err = pw.WriteString("x")
			must(t, err)
			if n, err := reader.Read(p); n != 1 || err != nil {
				t.Fatalf("%v: Read = %d, %v", mode, n, err)
			}
		}
		must(t, errors.Join(pr.Close(), pw.Close()))
	}
}

// An *os.File accepts a deadline and then ignores it, once its Fd method was called.
func TestCloseReturnsThoughAStreamIgnoresItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pr, pw := io.Pipe()
		src := &deafStream{Reader: pr}
		r, err := prefetch.NewReader(t.Context(), src, prefetch.Options{})
		must(t, err)
		go func() { _, _ = pw.Write([]byte("x")) }()
		_, err = r.Read(make([]byte, 1))
		must(t, err)
		synctest.Wait()
		must(t, r.Close())
		if len(src.deadlines) != 2 || !src.deadlines[1].IsZero() {
			t.Errorf("deadlines were %v, want one set and then cleared", src.deadlines)
		}
		must(t, pw.Close())
	})
}

type deafStream struct {
	io.Reader
	deadlines []time.Time
}

func (s *deafStream) SetReadDeadline(t time.Time) error {
	s.deadlines = append(s.deadlines, t)
	return nil
}

func TestSeekAfterCloseLeavesTheSourceAlone(t *testing.T) {
	src := bytes.NewReader([]byte("some text"))
	r, err := prefetch.NewReader(t.Context(), src, prefetch.Options{})
	must(t, err)
	must(t, r.Close())
	if _, err := r.Seek(0, io.SeekEnd); !errors.Is(err, fs.ErrClosed) || src.Len() != len("some text") {
		t.Errorf("Seek: %v, and %d bytes are left in the source", err, src.Len())
	}
}

// Buffers are shared by all Readers, so one that is freed too soon shows as wrong
// bytes in another, or to the race detector.
func TestCloseAtAnyMomentSpoilsNoBytes(t *testing.T) {
	data := randomBytes(400_000)
	name := writeFile(t, data)
	open := []func(prefetch.Options) (*prefetch.Reader, error){
		func(opts prefetch.Options) (*prefetch.Reader, error) { return prefetch.Open(t.Context(), name, opts) },
		func(opts prefetch.Options) (*prefetch.Reader, error) {
			return prefetch.NewReader(t.Context(), bytes.NewReader(data), opts)
		},
	}
	rapid.Check(t, func(rt *rapid.T) {
		var running sync.WaitGroup
		defer running.Wait()
		for _, open := range open {
			opts, delay := drawOptions(rt), rapid.IntRange(0, 300).Draw(rt, "delay")
			opts.Limit, opts.SSDistance = min(opts.Limit, mib), min(opts.SSDistance, mib)
			r, err := open(opts)
			must(rt, err)
			running.Go(func() {
				for back := int64(1); ; back = (back*7 + 1001) % int64(len(data)) {
					var got bytes.Buffer
					pos, err := r.Seek(-back, io.SeekEnd)
					if err == nil {
						_, err = r.WriteTo(&got)
					}
					if !bytes.HasPrefix(data[pos:], got.Bytes()) || err == nil && int64(got.Len()) != back {
						t.Errorf("%+v: wrong bytes from %d", opts, pos)
					}
					if err != nil {
						if !errors.Is(err, fs.ErrClosed) {
							t.Errorf("%+v: %v", opts, err)
						}
						return
					}
					runtime.Gosched()
				}
			})
			running.Go(func() {
				for range delay {
					_ = r.Stats()
					runtime.Gosched()
				}
				if err := r.Close(); err != nil {
					t.Error(err)
				}
			})
		}
	})
}
