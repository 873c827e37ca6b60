package prefetch_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/prefetch"
)

func TestReadWriteToAndSeekMixFreely(t *testing.T) {
	all, name := randomBytes(400_000), filepath.Join(t.TempDir(), "file")
	rapid.Check(t, func(t *rapid.T) {
		data := all[:rapid.SampledFrom([]int{0, 1, 4096, 150_000, len(all)}).Draw(t, "size")]
		end := rapid.SampledFrom([]error{io.EOF, errFault}).Draw(t, "end")
		hint := rapid.SampledFrom([]int64{-1, 0, 5000, int64(len(data)), 1 << 40}).Draw(t, "hint")
		opts, kind := drawOptions(t), rapid.SampledFrom([]string{"file", "at", "advised", "reopened", "stream"}).Draw(t, "kind")
		if opts.Limit > mib && kind != "file" {
			opts.Limit = mib // or reading ahead to a wrong hint takes for ever
		}
		opts.SSDistance = min(opts.SSDistance, 3*mib)
		var r *prefetch.Reader
		var err error
		switch d := (&device{data: data, end: end}); kind {
		case "file":
			must(t, os.WriteFile(name, data, 0o600))
			end = io.EOF
			r, err = prefetch.Open(t.Context(), name, opts)
		case "at":
			r, err = prefetch.NewReaderAt(t.Context(), d, hint, opts)
		case "advised":
			r, err = prefetch.NewReaderAt(t.Context(), advisedDevice{d}, hint, opts)
		case "reopened":
			r, err = prefetch.NewReaderAt(t.Context(), &server{device: d}, hint, opts)
		default:
			r, err = prefetch.NewReader(t.Context(), iotest.HalfReader(io.NewSectionReader(d, 0, 1<<40)), opts)
		}
		must(t, err)
		defer func() { must(t, r.Close()) }()

		pos := 0
		rest := func() []byte { return data[min(pos, len(data)):] }
		t.Repeat(map[string]func(*rapid.T){
			"read": func(t *rapid.T) {
				p := make([]byte, rapid.IntRange(1, 200_000).Draw(t, "n"))
				n, err := r.Read(p)
				asExpected := n > 0 && err == nil
				if len(rest()) == 0 {
					asExpected = n == 0 && errors.Is(err, end)
				}
				if !asExpected || !bytes.HasPrefix(rest(), p[:n]) {
					t.Fatalf("Read at %d = %d, %v", pos, n, err)
				}
				pos += n
			},
			"writeTo": func(t *rapid.T) {
				w := &cappedWriter{room: rapid.IntRange(0, len(all)).Draw(t, "room")}
				want, wantErr := rest(), end
				if len(want) > w.room {
					want, wantErr = want[:w.room], io.ErrClosedPipe
				} else if end == io.EOF {
					wantErr = nil
				}
				if n, err := r.WriteTo(w); !errors.Is(err, wantErr) || n != int64(len(want)) || !bytes.Equal(w.Bytes(), want) {
					t.Fatalf("WriteTo at %d = %d, %v; want %d, %v", pos, n, err, len(want), wantErr)
				}
				pos += len(want)
			},
			"seek": func(t *rapid.T) {
				to := rapid.IntRange(0, len(data)+10).Draw(t, "to")
				offset, whence := to-pos, io.SeekCurrent
				if kind == "file" && to%2 == 0 {
					offset, whence = to-len(data), io.SeekEnd
				}
				got, err := r.Seek(int64(offset), whence)
				if kind == "stream" && to != pos {
					if !errors.Is(err, errors.ErrUnsupported) {
						t.Fatalf("Seek in a stream: %v", err)
					}
					return
				}
				if pos = to; err != nil || got != int64(to) {
					t.Fatalf("Seek to %d = %d, %v", to, got, err)
				}
			},
		})
	})
}

// The source itself is the witness: once all is still, the prefetcher has gone past
// the limit, and by no more than one step.
func TestAheadIsWithinLimitPlusStep(t *testing.T) {
	data := randomBytes(mib)
	rapid.Check(t, func(rt *rapid.T) {
		opts := prefetch.Options{
			Mode:       rapid.SampledFrom(aheadModes).Draw(rt, "mode"),
			Limit:      rapid.Int64Range(1, 100_000).Draw(rt, "limit"),
			SSDistance: rapid.Int64Range(500, 50_000).Draw(rt, "step"),
			Depth:      rapid.IntRange(1, 8).Draw(rt, "depth"),
		}
		reads := rapid.SliceOfN(rapid.IntRange(1, 30_000), 1, 20).Draw(rt, "reads")
		var fault error
		synctest.Test(t, func(t *testing.T) {
			d := &device{data: data, end: io.EOF}
			r, err := prefetch.NewReaderAt(t.Context(), advisedDevice{d}, mib, opts)
			must(t, err)
			defer func() { must(t, r.Close()) }()
			var pos int64
			for _, n := range reads {
				_, err := io.ReadFull(r, make([]byte, n))
				must(t, err)
				pos += int64(n)
				synctest.Wait()
				d.mu.Lock()
				ahead := d.furthest - pos
				d.mu.Unlock()
				if most := max(ahead, r.Stats().MaxAhead); ahead <= opts.Limit || most > opts.Limit+opts.SSDistance {
					fault = fmt.Errorf("at %d: %d ahead, at most %d", pos, ahead, most)
				}
			}
		})
		must(rt, fault)
	})
}

func TestDepthReadsAreInFlight(t *testing.T) {
	for _, mode := range []prefetch.Mode{prefetch.ModeRead, prefetch.ModeBuffer} {
		synctest.Test(t, func(t *testing.T) {
			d := &device{data: randomBytes(mib), end: io.EOF, gate: make(chan struct{})}
			r, err := prefetch.NewReaderAt(t.Context(), d, mib, prefetch.Options{Mode: mode, Limit: mib, SSDistance: 4096, Depth: 7})
			must(t, err)
			synctest.Wait()
			close(d.gate)
			synctest.Wait()
			if d.mostAtOnce != 7 || d.furthest < mib {
				t.Errorf("%v: %d reads at once, up to %d", mode, d.mostAtOnce, d.furthest)
			}
			must(t, r.Close())
		})
	}
}

type terminal struct{ reads atomic.Int32 }

func (t *terminal) Read(p []byte) (int, error) {
	if t.reads.Add(1) == 1 {
		return 0, io.EOF
	}
	return copy(p, "typed later"), nil
}

func TestEOFIsSticky(t *testing.T) {
	for _, mode := range modes {
		src := new(terminal)
		r, err := prefetch.NewReader(t.Context(), src, prefetch.Options{Mode: mode})
		must(t, err)
		for range 3 {
			if n, err := r.Read(make([]byte, 9)); n != 0 || err != io.EOF || src.reads.Load() != 1 {
				t.Fatalf("%v: Read = %d, %v after %d reads of the source", mode, n, err, src.reads.Load())
			}
		}
		must(t, r.Close())
	}
}

func TestAFileIsReadFromItsOffsetToItsRealEnd(t *testing.T) {
	data := randomBytes(3 * mib)
	for _, mode := range modes {
		name := writeFile(t, data[:mib])
		f, err := os.OpenFile(name, os.O_RDWR, 0)
		must(t, err)
		_, err = f.Seek(1000, io.SeekStart)
		must(t, err)
		r, err := prefetch.NewReader(t.Context(), f, prefetch.Options{Mode: mode})
		must(t, err)
		got := make([]byte, len(data)-1000-77)
		_, err = io.ReadFull(r, got[:mib-1000])
		must(t, err)
		_, err = f.WriteAt(data[mib:], mib)
		must(t, err)
		_, err = io.ReadFull(r, got[mib-1000:])
		must(t, errors.Join(err, r.Close()))
		rest, err := io.ReadAll(f)
		must(t, errors.Join(err, f.Close()))
		if !bytes.Equal(append(got, rest...), data[1000:]) || r.Stats().Bytes != int64(len(got)) {
			t.Errorf("%v: wrong bytes, %d of them left in the file; %+v", mode, len(rest), r.Stats())
		}
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, opts := range []prefetch.Options{
		{Mode: 9}, {Limit: -1}, {SSDistance: -1}, {Depth: -1}, {AvailableMemory: -1},
		{Streams: -1}, {Streams: 17}, {Streams: 2, Mode: prefetch.ModeAdvise},
	} {
		if _, err := prefetch.NewReader(t.Context(), bytes.NewReader(nil), opts); err == nil {
			t.Errorf("%+v is accepted", opts)
		}
	}
	if text, err := prefetch.Mode(9).MarshalText(); err == nil {
		t.Errorf("an unknown mode is written as %q, which cannot be read back", text)
	}
	for _, mode := range modes {
		var got prefetch.Mode
		text, _ := mode.MarshalText()
		if err := got.UnmarshalText(text); err != nil || got != mode || got.UnmarshalText(append(text, 's')) == nil {
			t.Errorf("%s reads back as %v, %v", text, got, err)
		}
	}
}

func TestSeekForwardKeepsWhatWasReadAhead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &device{data: randomBytes(mib), end: io.EOF}
		r, err := prefetch.NewReaderAt(t.Context(), d, mib, prefetch.Options{Mode: prefetch.ModeBuffer, Limit: 2 * mib})
		must(t, err)
		synctest.Wait()
		d.gate = make(chan struct{}) // any further read would hang the bubble
		_, err = r.Seek(mib/2, io.SeekStart)
		must(t, err)
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, d.data[mib/2:]) {
			t.Errorf("read %d bytes, %v", len(got), err)
		}
		must(t, r.Close())
	})
}

func TestReadingBeyondTheEndDoesNotForgetIt(t *testing.T) {
	for _, mode := range modes {
		r, err := prefetch.NewReaderAt(t.Context(), &device{data: randomBytes(10), end: io.EOF}, 10, prefetch.Options{Mode: mode})
		must(t, err)
		_, err = r.Seek(5, io.SeekEnd)
		must(t, err)
		if n, err := r.Read(make([]byte, 1)); n != 0 || err != io.EOF {
			t.Errorf("%v: Read = %d, %v", mode, n, err)
		}
		if pos, err := r.Seek(-1, io.SeekEnd); pos != 9 || err != nil {
			t.Errorf("%v: Seek = %d, %v", mode, pos, err)
		}
		must(t, r.Close())
	}
}

func TestReadingAheadStopsAtAnEndThatWasNotStated(t *testing.T) {
	for _, mode := range []prefetch.Mode{prefetch.ModeRead, prefetch.ModeBuffer} {
		synctest.Test(t, func(t *testing.T) {
			d := &device{data: randomBytes(10), end: io.EOF}
			r, err := prefetch.NewReaderAt(t.Context(), d, -1, prefetch.Options{Mode: mode, Limit: 1024 * mib})
			must(t, err)
			synctest.Wait()
			if d.furthest > mib {
				t.Errorf("%v: a source of 10 bytes was read up to %d", mode, d.furthest)
			}
			must(t, r.Close())
		})
	}
}

func TestAFileThatShrinksEndsWithoutInventedBytes(t *testing.T) {
	data := randomBytes(3 * mib)
	for _, mode := range modes {
		name := writeFile(t, data)
		r, err := prefetch.Open(t.Context(), name, prefetch.Options{Mode: mode, Limit: 100_000, SSDistance: 10_000})
		must(t, err)
		must(t, os.Truncate(name, mib+5))
		got, err := io.ReadAll(r)
		must(t, errors.Join(err, r.Close()))
		if !bytes.Equal(got, data[:mib+5]) {
			t.Errorf("%v: got %d bytes", mode, len(got))
		}
	}
}

// A farDevice takes a round trip for each read, and ignores advice.
type farDevice struct{ advisedDevice }

func (d farDevice) ReadAt(p []byte, off int64) (int, error) {
	time.Sleep(20 * time.Millisecond)
	return d.advisedDevice.ReadAt(p, off)
}

func TestBytesSurviveTheTunersChangesOfMode(t *testing.T) {
	data := randomBytes(24 * mib)
	synctest.Test(t, func(t *testing.T) {
		d := farDevice{advisedDevice{&device{data: data, end: io.EOF}}}
		r, err := prefetch.NewReaderAt(t.Context(), d, int64(len(data)), prefetch.Options{})
		must(t, err)
		seen, p := map[prefetch.Mode]bool{}, make([]byte, 100_001)
		for pos, turn := int64(0), 0; err == nil; turn++ {
			if turn%10 == 9 {
				pos, err = r.Seek(77_777, io.SeekCurrent)
				must(t, err)
			}
			var n int
			n, err = r.Read(p)
			if rest := data[min(pos, int64(len(data))):]; !bytes.HasPrefix(rest, p[:n]) || err != nil && len(rest) > 0 {
				t.Fatalf("Read at %d = %d, %v", pos, n, err)
			}
			pos += int64(n)
			seen[r.Stats().Mode] = true
		}
		must(t, r.Close())
		if !seen[prefetch.ModeOff] || !seen[prefetch.ModeAdvise] || r.Stats().Mode != prefetch.ModeBuffer {
			t.Errorf("went through %v to %+v", seen, r.Stats())
		}
		time.Sleep(time.Second) // for the reads in flight
	})
}
