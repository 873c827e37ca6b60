package prefetch_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/prefetch"
)

// A server is a device that can be opened again.
type server struct {
	*device
	tamper       func(*opened) error // may change each further open, or refuse it
	open, opens  atomic.Int32
	disturbances atomic.Int32 // reads of one open that overlapped, or went backwards
}

type opened struct {
	*device
	server   *server
	modified time.Time
	reading  atomic.Int32
	next     atomic.Int64
}

func statOf(d *device, modified time.Time) (fs.FileInfo, error) {
	return fstest.MapFS{"f": {Data: d.data, ModTime: modified}}.Stat("f")
}

func (s *server) Stat() (fs.FileInfo, error) { return statOf(s.device, time.Time{}) }

func (s *server) Reopen() (fs.File, error) {
	o := &opened{device: s.device, server: s}
	if s.tamper != nil {
		if err := s.tamper(o); err != nil {
			return nil, err
		}
	}
	s.open.Add(1)
	s.opens.Add(1)
	return o, nil
}

func (o *opened) ReadAt(p []byte, off int64) (int, error) {
	defer o.reading.Add(-1)
	if o.reading.Add(1) > 1 || o.next.Swap(off+int64(len(p))) > off {
		o.server.disturbances.Add(1)
	}
	return o.device.ReadAt(p, off)
}

func (o *opened) Read([]byte) (int, error)   { return 0, errors.ErrUnsupported }
func (o *opened) Stat() (fs.FileInfo, error) { return statOf(o.device, o.modified) }

func (o *opened) Close() error {
	o.server.open.Add(-1)
	return nil
}

func TestStreamsReadSideBySideAndEachInOrder(t *testing.T) {
	data := randomBytes(8*mib + 5)
	synctest.Test(t, func(t *testing.T) {
		s := &server{device: &device{data: data, end: io.EOF, gate: make(chan struct{})}}
		r, err := prefetch.NewReaderAt(t.Context(), s, int64(len(data)), prefetch.Options{Streams: 4, SSDistance: mib})
		must(t, err)
		synctest.Wait()
		atOnce := s.mostAtOnce
		close(s.gate)
		got, err := io.ReadAll(r)
		must(t, errors.Join(err, r.Close()))
		synctest.Wait()
		if !bytes.Equal(got, data) || atOnce != 4 || s.opens.Load() != 3 || r.Stats().Streams != 4 {
			t.Errorf("%d bytes, %d reads at once, %d opens; %+v", len(got), atOnce, s.opens.Load(), r.Stats())
		}
		if s.disturbances.Load() > 0 || s.open.Load() > 0 {
			t.Errorf("%d reads out of order, %d left open", s.disturbances.Load(), s.open.Load())
		}
	})
}

func TestOnlyTheSourceItselfIsBelieved(t *testing.T) {
	data, other := randomBytes(4*mib), randomBytes(4*mib+1)
	for name, tamper := range map[string]func(*opened) error{
		"cannot be opened": func(*opened) error { return errFault },
		"has another size": func(o *opened) error { o.device = &device{data: other, end: io.EOF}; return nil },
		"was modified": func(o *opened) error {
			o.device, o.modified = &device{data: other[:len(data)], end: io.EOF}, time.Unix(1, 0)
			return nil
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := &server{device: &device{data: data, end: io.EOF}, tamper: tamper}
			r, err := prefetch.NewReaderAt(t.Context(), s, int64(len(data)), prefetch.Options{Streams: 3, SSDistance: mib / 2})
			must(t, err)
			got, err := io.ReadAll(r)
			must(t, errors.Join(err, r.Close()))
			if synctest.Wait(); !bytes.Equal(got, data) || s.open.Load() > 0 {
				t.Errorf("%s: %d bytes, %d left open", name, len(got), s.open.Load())
			}
		})
	}
}

// A brittleServer's further opens fail in the middle of the file.
type brittleServer struct {
	*server
	end error
}

type brittleOpen struct {
	fs.File
	io.ReaderAt
}

func (s brittleServer) Reopen() (fs.File, error) {
	f, err := s.server.Reopen()
	return brittleOpen{f, &device{data: s.data[:len(s.data)/2+77], end: s.end}}, err
}

func TestAStreamThatFailsOrEndsEarlyLosesNothing(t *testing.T) {
	data := randomBytes(4 * mib)
	for _, end := range []error{io.EOF, errFault} {
		s := brittleServer{&server{device: &device{data: data, end: io.EOF}}, end}
		r, err := prefetch.NewReaderAt(t.Context(), s, int64(len(data)), prefetch.Options{Streams: 4, SSDistance: 300_000})
		must(t, err)
		got, err := io.ReadAll(r)
		if must(t, errors.Join(err, r.Close())); !bytes.Equal(got, data) {
			t.Errorf("%v: got %d bytes", end, len(got))
		}
	}
}

func TestStreamsStayWithAFileWhoseNameIsTaken(t *testing.T) {
	data := randomBytes(4 * mib)
	name := writeFile(t, data)
	f, err := os.Open(name)
	must(t, err)
	must(t, os.Rename(writeFile(t, make([]byte, len(data))), name))
	r, err := prefetch.NewReader(t.Context(), f, prefetch.Options{Streams: 4, SSDistance: 100_000})
	must(t, err)
	got, err := io.ReadAll(r)
	if must(t, errors.Join(err, r.Close(), f.Close())); !bytes.Equal(got, data) {
		t.Errorf("got %d bytes, and not those of the open file", len(got))
	}
}

func TestStreamsAreWithinLimitPlusStep(t *testing.T) {
	data := randomBytes(2 * mib)
	rapid.Check(t, func(rt *rapid.T) {
		opts := prefetch.Options{
			Streams:    rapid.IntRange(2, 6).Draw(rt, "streams"),
			Limit:      rapid.Int64Range(1, 500_000).Draw(rt, "limit"),
			SSDistance: rapid.Int64Range(500, 400_000).Draw(rt, "step"),
		}
		reads := rapid.SliceOfN(rapid.IntRange(1, 50_000), 1, 20).Draw(rt, "reads")
		var fault error
		synctest.Test(t, func(t *testing.T) {
			s := &server{device: &device{data: data, end: io.EOF}}
			r, err := prefetch.NewReaderAt(t.Context(), s, int64(len(data)), opts)
			must(t, err)
			defer func() { must(t, r.Close()) }()
			var pos int64
			for _, n := range reads {
				_, err := io.ReadFull(r, make([]byte, n))
				must(t, err)
				pos += int64(n)
				synctest.Wait()
				if ahead := s.furthest - pos; ahead <= 0 || max(ahead, r.Stats().MaxAhead) > opts.Limit+opts.SSDistance {
					fault = fmt.Errorf("at %d: %d ahead; %+v", pos, ahead, r.Stats())
				}
			}
		})
		must(rt, fault)
	})
}

// A slowServer answers each read after a round trip.
type slowServer struct{ *server }

func (s slowServer) ReadAt(p []byte, off int64) (int, error) {
	time.Sleep(10 * time.Millisecond)
	return s.server.ReadAt(p, off)
}

func TestModeOffMakesNoProbe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := slowServer{&server{device: &device{data: randomBytes(16 * mib), end: io.EOF}}}
		r, err := prefetch.NewReaderAt(t.Context(), s, 16*mib, prefetch.Options{Mode: prefetch.ModeOff})
		must(t, err)
		_, err = io.CopyN(io.Discard, r, 4*mib)
		must(t, errors.Join(err, r.Close()))
		if time.Sleep(time.Second); s.opens.Load() > 0 || s.furthest > 4*mib {
			t.Errorf("%d opens, and reads up to %d", s.opens.Load(), s.furthest)
		}
	})
}

func TestOneStreamOpensNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &server{device: &device{data: randomBytes(8 * mib), end: io.EOF}}
		r, err := prefetch.NewReaderAt(t.Context(), s, 8*mib, prefetch.Options{Streams: 1})
		must(t, err)
		_, err = r.WriteTo(io.Discard)
		if must(t, errors.Join(err, r.Close())); s.opens.Load() > 0 {
			t.Errorf("%d opens", s.opens.Load())
		}
	})
}
