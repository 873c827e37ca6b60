package disk

import (
	"bytes"
	"io"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// blank is a file of any size that costs no memory.
type blank struct{}

func (blank) ReadAt(p []byte, _ int64) (int, error) { return len(p), nil }

// fakeClockFile is for use under synctest.
func fakeClockFile(model Model, size int64) *File {
	f := NewFile(model, blank{}, size, 0)
	f.device.sleep = time.Sleep
	return f
}

func readRange(f io.ReaderAt, off, n int64) error {
	_, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, io.NewSectionReader(f, off, n), make([]byte, kernelWindow))
	return err
}

// jumps are reads of one window each, after some reads in order and, if filled
// is set, a pause in which the buffer fills. The real rclone is held to them too.
var jumps = map[string]struct {
	inOrder  int64
	filled   bool
	offsets  []int64
	requests int64
}{
	"in order":                     {3 * mib, false, nil, 1},
	"a first read in the middle":   {0, false, []int64{8 * mib}, 2},
	"forward inside the buffer":    {5 * mib / 2, true, []int64{6 * mib}, 1},
	"forward beyond the buffer":    {5 * mib / 2, true, []int64{24 * mib}, 2},
	"back inside the block":        {5 * mib / 2, true, []int64{2*mib + kernelWindow}, 1},
	"back to an earlier block":     {5 * mib / 2, true, []int64{3 * mib / 2}, 2},
	"back inside the first blocks": {mib / 2, false, []int64{kernelWindow}, 2},
	"two readers on one file":      {kernelWindow, false, []int64{24 * mib, kernelWindow, 24*mib + kernelWindow}, 4},
}

const jumpFileSize = 48 * mib

func TestAStreamMakesRequestsOnlyForFarJumps(t *testing.T) {
	for name, c := range jumps {
		synctest.Test(t, func(t *testing.T) {
			d := newDevice(CappedStream())
			d.sleep = time.Sleep
			s := d.open(jumpFileSize)
			read := func(off int64) { d.await(s.submit(extent{off: off, end: off + kernelWindow})) }
			for off := int64(0); off < c.inOrder; off += kernelWindow {
				read(off)
			}
			if c.filled {
				time.Sleep(time.Second)
			}
			for _, off := range c.offsets {
				read(off)
			}
			if _, requests := d.counts(); requests != c.requests {
				t.Errorf("%s: %d requests, want %d", name, requests, c.requests)
			}
		})
	}
}

func TestStreamTimes(t *testing.T) {
	const size = 64 * kernelWindow
	capped := Model{Rate: 1000 * windowRate, StreamRate: windowRate, Latency: 20 * ms, OneStream: true}
	shared := Model{Rate: windowRate, OneStream: true}
	window := func(f *File, i int64) { _ = readRange(f, i*kernelWindow, kernelWindow) }
	halves := func(f *File) {
		again, _ := f.Reopen()
		var readers sync.WaitGroup
		readers.Go(func() { _ = readRange(f, 0, size/2) })
		time.Sleep(time.Microsecond) // the first takes the idle connection
		readers.Go(func() { _ = readRange(again.(io.ReaderAt), size/2, size/2) })
		readers.Wait()
	}
	for name, c := range map[string]struct {
		model    Model
		use      func(*File)
		took     time.Duration
		requests int64
	}{
		"one round trip, then the cap":      {capped, func(f *File) { _ = readRange(f, 0, size) }, (20 + 64) * ms, 1},
		"the buffer fills during a pause":   {capped, func(f *File) { window(f, 0); time.Sleep(time.Second); _ = readRange(f, 0, size) }, 1021 * ms, 1},
		"a near read waits for the gap":     {capped, func(f *File) { window(f, 0); window(f, 2) }, (21 + 20) * ms, 1},
		"and no longer when that is read":   {capped, func(f *File) { time.AfterFunc(ms, func() { window(f, 0) }); window(f, 1) }, 22 * ms, 1},
		"a far read connects anew":          {capped, func(f *File) { window(f, 0); window(f, 32) }, (21 + 41) * ms, 2},
		"capped streams add up":             {capped, halves, (40 + 40 + 32) * ms, 3},
		"but not beyond the rate of a link": {shared, halves, 64 * ms, 3},
	} {
		synctest.Test(t, func(t *testing.T) {
			f, start := fakeClockFile(c.model, size), time.Now()
			c.use(f)
			if took := time.Since(start).Round(ms); took != c.took || f.Requests() != c.requests {
				t.Errorf("%s: %d requests in %v, want %d in %v", name, f.Requests(), took, c.requests, c.took)
			}
		})
	}
}

func TestReopenGivesTheSameFile(t *testing.T) {
	data := []byte("the same bytes")
	again, err := NewFile(Model{Rate: 1e15, OneStream: true}, bytes.NewReader(data), int64(len(data)), 0).Reopen()
	if err != nil {
		t.Fatal(err)
	}
	got, err := io.ReadAll(again)
	if info, _ := again.Stat(); err != nil || !bytes.Equal(got, data) || info.Size() != int64(len(data)) {
		t.Errorf("read %q, error %v, size %d", got, err, info.Size())
	}
}
