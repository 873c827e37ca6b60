package cache

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"sync"
	"testing"
	"time"
)

type request struct{ firstBlock, blocks int }

// record notes the requests that f makes of the source.
func record(f *file) *[]request {
	var requests []request
	f.ctl.reader = readerAtFunc(func(p []byte, off int64) (int, error) {
		requests = append(requests, request{int(off / block), len(p) / block})
		return f.ctl.file.ReadAt(p, off)
	})
	return &requests
}

// hold makes the first request of f wait for release, and then fail with err unless that is nil.
func hold(f *file, err error) (started, release chan struct{}) {
	started, release = make(chan struct{}), make(chan struct{})
	first := make(chan bool, 1)
	first <- true
	close(first)
	f.ctl.reader = readerAtFunc(func(p []byte, off int64) (int, error) {
		if <-first {
			close(started)
			<-release
			if err != nil {
				return 0, err
			}
		}
		return f.ctl.file.ReadAt(p, off)
	})
	return started, release
}

func awaitPassengers(f *file, n int) {
	for s := f.fsys.store; ; time.Sleep(time.Millisecond) {
		s.mu.Lock()
		aboard := len(f.ctl.version.flights[0].passengers)
		s.mu.Unlock()
		if aboard == n {
			return
		}
	}
}

// readAside starts a read that must bring the right bytes.
func readAside(t *testing.T, wg *sync.WaitGroup, f *file, data []byte, off, n int) {
	wg.Go(func() {
		got := make([]byte, n)
		if _, err := f.ReadAt(got, int64(off)); err != nil || !bytes.Equal(got, data[off:off+n]) {
			t.Errorf("wrong bytes at %d+%d, error %v", off, n, err)
		}
	})
}

func TestRunOfMissesIsOneRequest(t *testing.T) {
	data := randomBytes(1, 20*block)
	c, f := oneFile(t, 32, data)
	requests := record(f)
	wantRange(t, f, data, 5*block+1, 10)
	wantRange(t, f, data, block-1, 9*block)
	wantRange(t, f, data, 0, 10*block)
	if want := []request{{5, 1}, {0, 5}, {6, 4}}; !slices.Equal(*requests, want) {
		t.Errorf("requests were %v, want %v", *requests, want)
	}
	want := PoolStats{Bytes: 10 * block, Hits: 11, Misses: 10}
	if st := c.Stats(); st.Normal != want || st.SourceReads != 3 || st.SourceBytes != 10*block {
		t.Errorf("%+v", st)
	}
}

func TestLongReadIsSplit(t *testing.T) {
	data := randomBytes(1, maxRun+3*block+1)
	c, _ := oneFile(t, 100, data)
	wantContents(t, c, "f", data)
	if st := c.Stats(); st.SourceReads != 2 || st.SourceBytes != int64(len(data)) {
		t.Errorf("%+v", st)
	}
}

func TestConcurrentMissesMakeOneRead(t *testing.T) {
	data := randomBytes(1, 20*block)
	c, f := oneFile(t, 2, data) // too small to keep what is fetched
	started, release := hold(f, nil)
	var wg sync.WaitGroup
	readAside(t, &wg, f, data, 0, 10*block)
	<-started
	for i := range 8 {
		readAside(t, &wg, openFile(t, c, "f"), data, i*block+i, block)
	}
	awaitPassengers(f, 8)
	close(release)
	wg.Wait()
	if n := c.Stats().SourceReads; n != 1 {
		t.Errorf("%d reads", n)
	}
}

// This test hangs if a lock is held during I/O.
func TestStalledReadHoldsUpNobodyElse(t *testing.T) {
	data := randomBytes(1, 20*block)
	c, f := oneFile(t, 32, data)
	wantRange(t, f, data, 0, block)
	started, release := hold(f, nil)
	var wg sync.WaitGroup
	readAside(t, &wg, f, data, 10*block, 2*block)
	<-started

	wantRange(t, openFile(t, c, "f"), data, 0, 5*block)
	check(t, c.AddPriorityDir("."))
	readAside(t, &wg, f, data, 8*block, 6*block) // around the stalled run
	awaitPassengers(f, 1)
	close(release)
	wg.Wait()
	if n := c.Stats().SourceBytes; n != 11*block {
		t.Errorf("fetched %d bytes, want 11 blocks", n)
	}
}

var errDisk = errors.New("disk on fire")

func TestErrorsAreNeitherCachedNorShared(t *testing.T) {
	data := randomBytes(1, 4*block)
	_, f := oneFile(t, 8, data)
	started, release := hold(f, errDisk)
	var wg sync.WaitGroup
	wg.Go(func() {
		_, err := f.ReadAt(make([]byte, block), 0)
		if e, ok := errors.AsType[*fs.PathError](err); !ok || e.Path != "f" || !errors.Is(err, errDisk) {
			t.Errorf("got %v", err)
		}
	})
	<-started
	readAside(t, &wg, f, data, 0, block)
	awaitPassengers(f, 1)
	close(release)
	wg.Wait()
	wantRange(t, f, data, 0, 4*block)
}

func TestBytesBeforeAFaultAreDelivered(t *testing.T) {
	data := randomBytes(1, 4*block)
	const bad = block + 100
	_, f := oneFile(t, 8, data)
	f.ctl.reader = readerAtFunc(func(p []byte, off int64) (int, error) {
		return copy(p, data[off:bad]), errDisk
	})
	got := make([]byte, 3*block)
	if n, err := f.ReadAt(got, 1); !errors.Is(err, errDisk) || !bytes.Equal(got[:n], data[1:bad]) {
		t.Errorf("%d bytes, %v", n, err)
	}
	wantRange(t, f, data, block, 100)
}

func TestWrappedEOFIsAFault(t *testing.T) {
	data := randomBytes(1, 4*block)
	_, f := oneFile(t, 8, data)
	f.ctl.reader = readerAtFunc(func(p []byte, off int64) (int, error) {
		return copy(p, data[off:100]), fmt.Errorf("connection lost: %w", io.EOF)
	})
	n, err := f.Read(make([]byte, block))
	if _, named := errors.AsType[*fs.PathError](err); n != 100 || !named || f.ctl.version.retired.Load() {
		t.Errorf("%d bytes, %v", n, err)
	}
}

func TestWrongStatedSize(t *testing.T) {
	for _, actual := range []int{0, 10, 2 * block, 2*block + 1, 9 * block} {
		for _, stated := range []int{2 * block, 2*block + 7} {
			_, f := oneFile(t, 8, make([]byte, stated))
			data := make([]byte, actual)
			f.ctl.reader = bytes.NewReader(data)
			if got, err := io.ReadAll(f); err != nil || !bytes.Equal(got, data) {
				t.Errorf("stated %d: read %d of %d bytes, error %v", stated, len(got), actual, err)
			}
		}
	}
}

func TestSmallReadsAreOneUse(t *testing.T) {
	c, f := oneFile(t, 8, randomBytes(1, 4*block))
	_, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, f, make([]byte, 100))
	check(t, err)
	if st := c.Stats().Normal; st.Hits != 0 || st.Misses != 4 {
		t.Errorf("%+v", st)
	}
}

func TestHitAllocatesNothing(t *testing.T) {
	root := t.TempDir()
	data := randomBytes(1, 64*block+1)
	writeFile(t, root, "f", data)
	for _, p := range Policies() {
		c := newFS(t, root, Options{BlockSize: block, Policy: p})
		wantContents(t, c, "f", data)
		f, buf := openFile(t, c, "f"), make([]byte, 70*block)
		allocs := testing.AllocsPerRun(100, func() {
			if n, err := f.ReadAt(buf, 1); n != len(data)-1 || !errors.Is(err, io.EOF) {
				t.Fatal(n, err)
			}
		})
		if st := c.Stats(); allocs != 0 || st.SourceReads != 1 || st.Normal.Hits != 101*65 {
			t.Errorf("%s: %v allocations, %+v", p, allocs, st)
		}
	}
}
