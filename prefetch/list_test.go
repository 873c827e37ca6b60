package prefetch_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
	"syscall"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/prefetch"
)

// A shelf is storage whose every open and read takes a round trip.
type shelf struct {
	roundTrip   time.Duration
	descriptors int // if set, opening more fails

	mu                sync.Mutex
	opened            []int
	open              int
	fetched, consumed int64
	mostAhead         int64
}

type shelfFile struct {
	*shelf
	id      int
	data    []byte
	mode    fs.FileMode
	missing bool
}

func (f shelfFile) Stat() (fs.FileInfo, error) {
	return fstest.MapFS{"f": {Data: f.data, Mode: f.mode}}.Stat("f")
}

func (f shelfFile) Open() (fs.File, error) {
	time.Sleep(f.roundTrip)
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.missing:
		return nil, fs.ErrNotExist
	case f.descriptors > 0 && f.open == f.descriptors:
		return nil, syscall.EMFILE
	}
	f.opened = append(f.opened, f.id)
	f.open++
	return openShelfFile{f, bytes.NewReader(f.data)}, nil
}

type openShelfFile struct {
	shelfFile
	*bytes.Reader
}

func (f openShelfFile) ReadAt(p []byte, off int64) (int, error) {
	time.Sleep(f.roundTrip)
	n, err := f.Reader.ReadAt(p, off)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.fetched += int64(n)
	f.mostAhead = max(f.mostAhead, f.fetched-f.consumed)
	return n, err
}

func (f openShelfFile) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.open--
	return nil
}

func (s *shelf) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.consumed += int64(len(p))
	return len(p), nil
}

func (s *shelf) files(n, size int) []shelfFile {
	files := make([]shelfFile, n)
	for i := range files {
		files[i] = shelfFile{shelf: s, id: i, data: bytes.Repeat([]byte{byte(i)}, size)}
	}
	return files
}

// readAll checks that the list gives each file in order, and leaves none open.
func readAll(t fataler, files []shelfFile, opts prefetch.Options) {
	t.Helper()
	list, err := prefetch.NewList(context.Background(), slices.Values(files), opts)
	must(t, err)
	for _, want := range files {
		got, r, err := list.Next()
		if got.id != want.id || want.missing != errors.Is(err, fs.ErrNotExist) {
			t.Fatal("file", got.id, err, "in place of", want.id)
		}
		if want.missing {
			continue
		}
		must(t, err)
		var data bytes.Buffer
		_, err = r.WriteTo(io.MultiWriter(&data, want.shelf))
		must(t, errors.Join(err, r.Close()))
		if !bytes.Equal(data.Bytes(), want.data) {
			t.Fatal("wrong bytes in file", want.id)
		}
	}
	if _, _, err := list.Next(); err != io.EOF {
		t.Fatal("at the end:", err)
	}
	must(t, list.Close())
	if len(files) > 0 && files[0].open != 0 {
		t.Fatal(files[0].open, "files are left open")
	}
}

func TestListGivesEveryFileInOrder(t *testing.T) {
	data := randomBytes(200_000)
	rapid.Check(t, func(t *rapid.T) {
		s := &shelf{descriptors: rapid.IntRange(0, 3).Draw(t, "descriptors")}
		files := s.files(rapid.IntRange(0, 30).Draw(t, "files"), 0)
		for i := range files {
			files[i].data = data[i:][:rapid.SampledFrom([]int{0, 1, 5000, 150_000}).Draw(t, "size")]
			files[i].missing = rapid.IntRange(0, 9).Draw(t, "missing") == 9
			files[i].mode = rapid.SampledFrom([]fs.FileMode{0, 0, 0, 0, fs.ModeNamedPipe}).Draw(t, "mode")
		}
		readAll(t, files, drawOptions(t))
	})
}

// Time is simulated here, so this counts round trips rather than measuring speed.
func TestListOverlapsRoundTrips(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, began := &shelf{roundTrip: time.Second}, time.Now()
		readAll(t, s.files(600, 10_000), prefetch.Options{})
		if trips := time.Since(began) / time.Second; trips > 60 {
			t.Errorf("600 files took %d round trips", trips)
		}
	})
}

func TestListSharesOneLimit(t *testing.T) {
	for _, size := range []int{3000, 50_000, 400_000} {
		synctest.Test(t, func(t *testing.T) {
			s := &shelf{roundTrip: time.Second}
			opts := prefetch.Options{Mode: prefetch.ModeBuffer, Limit: 100_000, SSDistance: 10_000, Depth: 32}
			readAll(t, s.files(100, size), opts)
			if s.mostAhead > opts.Limit+opts.SSDistance || s.mostAhead < opts.Limit/2 {
				t.Errorf("files of %d bytes: at most %d bytes ahead", size, s.mostAhead)
			}
		})
	}
}

func TestNothingIsOpenedAtOrBehindAPipeBeforeItsTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := new(shelf)
		files := s.files(6, 10)
		files[3].mode = fs.ModeNamedPipe
		list, err := prefetch.NewList(t.Context(), slices.Values(files), prefetch.Options{Mode: prefetch.ModeBuffer})
		must(t, err)
		for turn, want := range []int{3, 3, 3, 4, 6} {
			_, r, err := list.Next()
			must(t, err)
			synctest.Wait()
			if len(s.opened) != want || slices.Max(s.opened) != want-1 {
				t.Errorf("in turn %d, %v have been opened", turn, s.opened)
			}
			must(t, r.Close())
		}
		must(t, list.Close())
		if s.open != 0 {
			t.Errorf("%d files are left open", s.open)
		}
	})
}

func TestCancelInterruptsAListAndEndsItsSequence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := &shelf{roundTrip: time.Hour}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		endless := func(yield func(shelfFile) bool) {
			for yield(shelfFile{shelf: s, mode: fs.ModeNamedPipe}) {
			}
		}
		list, err := prefetch.NewList(ctx, endless, prefetch.Options{})
		must(t, err)
		began := time.Now()
		if _, _, err := list.Next(); !errors.Is(err, context.DeadlineExceeded) || time.Since(began) > time.Second {
			t.Errorf("Next = %v after %v", err, time.Since(began))
		}
		must(t, list.Close())
		time.Sleep(2 * time.Hour)
		s.mu.Lock()
		defer s.mu.Unlock()
		if len(s.opened) != 1 || s.open != 0 {
			t.Errorf("%d opened, %d left open", len(s.opened), s.open)
		}
	})
}

func TestAFileRewrittenBeforeItsTurnIsNotServedStale(t *testing.T) {
	for _, mode := range modes {
		synctest.Test(t, func(t *testing.T) {
			names := []prefetch.Path{prefetch.Path(writeFile(t, []byte("first"))), prefetch.Path(writeFile(t, []byte("old")))}
			list, err := prefetch.NewList(t.Context(), slices.Values(names), prefetch.Options{Mode: mode})
			must(t, err)
			for _, want := range []string{"first", "newer"} {
				_, r, err := list.Next()
				must(t, err)
				got, err := io.ReadAll(r)
				must(t, errors.Join(err, r.Close()))
				if string(got) != want {
					t.Errorf("%v: got %q, want %q", mode, got, want)
				}
				synctest.Wait()
				must(t, os.WriteFile(string(names[1]), []byte("newer"), 0o600))
			}
			must(t, list.Close())
		})
	}
}

type hungUp struct{ shelfFile }

func (hungUp) Open() (fs.File, error) { return nil, io.EOF }

func TestEOFFromOpenIsNotTheEndOfTheList(t *testing.T) {
	files := new(shelf).files(2, 10)
	sources := []prefetch.Source{hungUp{files[0]}, files[1]}
	list, err := prefetch.NewList(t.Context(), slices.Values(sources), prefetch.Options{})
	must(t, err)
	if _, _, err := list.Next(); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("Next: %v", err)
	}
	_, r, err := list.Next()
	must(t, err)
	must(t, errors.Join(r.Close(), list.Close()))
}

func TestAListsReadersWorkSideBySideAndOutliveIt(t *testing.T) {
	data := randomBytes(200_000)
	rapid.Check(t, func(rt *rapid.T) {
		opts, closeAfter := drawOptions(rt), rapid.IntRange(0, 100).Draw(rt, "milliseconds")
		synctest.Test(t, func(t *testing.T) {
			s := &shelf{roundTrip: 10 * time.Millisecond}
			files := s.files(20, 0)
			for i := range files {
				files[i].data = data[i : i+i*i*400]
			}
			list, err := prefetch.NewList(t.Context(), slices.Values(files), opts)
			must(t, err)
			var running sync.WaitGroup
			running.Go(func() {
				time.Sleep(time.Duration(closeAfter) * time.Millisecond)
				_ = list.Close() // closing a shelfFile cannot fail
			})
			for {
				file, r, err := list.Next()
				if err == io.EOF || errors.Is(err, fs.ErrClosed) {
					break
				}
				must(t, err)
				running.Go(func() {
					got, err := io.ReadAll(r)
					if err = errors.Join(err, r.Close()); err != nil || !bytes.Equal(got, file.data) {
						t.Errorf("%+v: file %d gave %d bytes, %v", opts, file.id, len(got), err)
					}
				})
			}
			running.Wait()
			time.Sleep(time.Second) // for the opens in progress
			s.mu.Lock()
			defer s.mu.Unlock()
			if s.open != 0 {
				t.Errorf("%+v: %d files are left open", opts, s.open)
			}
		})
	})
}
