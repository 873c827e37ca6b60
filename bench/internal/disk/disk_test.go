package disk

import (
	"bytes"
	"io"
	"sync"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

const (
	ms  = time.Millisecond
	mib = 1 << 20
	// windowRate moves one read-ahead window in a millisecond.
	windowRate = kernelWindow * 1000
)

func TestSchedule(t *testing.T) {
	type read struct {
		file            uint64
		off             int64
		arrival, answer time.Duration
	}
	seeking := Model{Seek: 8 * ms, Requests: 1}
	for name, c := range map[string]struct {
		model Model
		reads []read // of one window each
	}{
		"latency overlaps":     {Model{Latency: 5 * ms}, []read{{0, 0, 0, 6 * ms}, {1, 0, 0, 7 * ms}, {2, 0, 0, 8 * ms}}},
		"two at once":          {Model{Latency: 5 * ms, Requests: 2}, []read{{0, 0, 0, 6 * ms}, {1, 0, 0, 7 * ms}, {2, 0, 0, 12 * ms}}},
		"idle time is lost":    {Model{}, []read{{0, 0, 0, ms}, {0, 0, 50 * ms, 51 * ms}}},
		"nearest first":        {seeking, []read{{0, 0, 0, 9 * ms}, {0, 64 * mib, ms, 19 * ms}, {0, mib, 2 * ms, 10 * ms}}},
		"only what has come":   {seeking, []read{{0, 0, 0, 9 * ms}, {1, 0, ms, 18 * ms}, {0, mib, 10 * ms, 27 * ms}}},
		"nothing waits always": {Model{Seek: time.Second}, []read{{0, 0, 0, 1001 * ms}, {1, 0, 0, 2002 * ms}, {0, mib, 0, 3003 * ms}}},
	} {
		c.model.Rate = windowRate
		s, epoch := schedule{model: c.model}, time.Now()
		var requests []*request
		for _, r := range c.reads {
			requests = append(requests, &request{extent: extent{r.file, r.off, r.off + kernelWindow}, arrival: epoch.Add(r.arrival)})
		}
		for s.waiting = append(s.waiting, requests...); len(s.waiting) > 0; {
			s.serve()
		}
		for i, r := range requests {
			if got := r.answer.Sub(epoch); got != c.reads[i].answer {
				t.Errorf("%s: read %d is answered at %v, want %v", name, i, got, c.reads[i].answer)
			}
		}
	}
}

func TestFileOnAFakeClock(t *testing.T) {
	const size = 64 * kernelWindow
	scan := func(f *File) { _, _ = io.Copy(io.Discard, io.NewSectionReader(f, 0, size)) }
	adviseAndScan := func(f *File) { _ = f.WillNeed(0, 0); scan(f) }
	inParallel := func(f *File) {
		var readers sync.WaitGroup
		for off := int64(0); off < size; off += kernelWindow {
			readers.Go(func() { _, _ = f.ReadAt(make([]byte, kernelWindow), off) })
		}
		readers.Wait()
	}
	net := Model{Rate: windowRate, Latency: 5 * ms, ReadAhead: kernelWindow}
	hdd := Model{Rate: windowRate, Seek: 8 * ms, Requests: 1, ReadAhead: kernelWindow}
	for name, c := range map[string]struct {
		model       Model
		memory      int64
		use         func(*File)
		took        time.Duration
		transferred int64
	}{
		"read-ahead keeps two windows in flight": {net, 0, scan, 32*6*ms + ms, size},
		"cached pages are free":                  {net, 0, func(f *File) { scan(f); scan(f) }, 32*6*ms + ms, size},
		"advice hides latency":                   {net, 0, adviseAndScan, 69 * ms, size},
		"so do parallel reads":                   {Model{Rate: windowRate, Latency: 5 * ms}, 0, inParallel, 69 * ms, size},
		"a stream never seeks":                   {hdd, 0, scan, 64 * ms, size},
		"advice beyond memory reads twice":       {Model{Rate: windowRate}, size / 4, adviseAndScan, 128 * ms, 2 * size},
	} {
		synctest.Test(t, func(t *testing.T) {
			f := NewFile(c.model, bytes.NewReader(make([]byte, size)), size, c.memory)
			f.device.sleep = time.Sleep
			start := time.Now()
			c.use(f)
			if took := time.Since(start).Round(ms); took != c.took || f.Transferred() != c.transferred {
				t.Errorf("%s: %d bytes in %v, want %d in %v", name, f.Transferred(), took, c.transferred, c.took)
			}
		})
	}
}

func TestFileGivesTheBytesUnderAnyUse(t *testing.T) {
	data := corpus.Bytes(corpus.Random, 1, mib)
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.Int64Range(0, mib).Draw(t, "size")
		model := Model{Rate: 1e15, ReadAhead: rapid.Int64Range(0, kernelWindow).Draw(t, "window")}
		model.OneStream = rapid.IntRange(0, 7).Draw(t, "kind") == 0 // rarely, since its waits are real
		f := NewFile(model, bytes.NewReader(data), size, rapid.Int64Range(0, mib).Draw(t, "memory"))
		for range 20 {
			off, n := rapid.Int64Range(0, mib).Draw(t, "off"), rapid.Int64Range(0, mib/4).Draw(t, "n")
			if rapid.Bool().Draw(t, "advise") {
				_ = f.WillNeed(off, n)
				continue
			}
			got := make([]byte, n)
			read, _ := f.ReadAt(got, off)
			if !bytes.Equal(got[:read], data[min(off, size):min(off+n, size)]) {
				t.Fatalf("wrong bytes from %d", off)
			}
		}
	})
	small := NewFile(Model{Rate: 1e15}, bytes.NewReader(data), 9000, 0)
	if err := iotest.TestReader(io.NewSectionReader(small, 0, 9000), data[:9000]); err != nil {
		t.Error(err)
	}
}
