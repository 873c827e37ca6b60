package sweep

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/bench/internal/disk"
	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/report/reporttest"
	"github.com/headstart/headstart/bench/internal/trial"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/prefetch"
)

type document struct {
	Model *string
	Rows  []struct {
		Limit   *int64
		Seconds float64
		Runs    int
		Bytes   int64
		Cold    bool
	}
	Pollution []struct{ Limit *int64 }
}

func decode(t *testing.T, command string, r *report.Report) (d document) {
	t.Helper()
	reporttest.Decode(t, command, r, &d)
	return d
}

func smallSweep() LimitConfig {
	return LimitConfig{
		Size: 160 << 10, Runs: 2, Work: PublishedWork, Disk: RealDisk, Limits: []int64{0, 64 << 10},
		SSDistances: []int64{0}, Depths: []int{0}, Modes: []prefetch.Mode{prefetch.ModeRead, prefetch.ModeAdvise, prefetch.ModeBuffer},
	}
}

func TestLimitOnEveryDiskAndWork(t *testing.T) {
	for name, work := range map[string]Consumer{RealDisk: Gzip, "hdd": ParallelGzip, "net": PlainRead, PaperDisk: Gzip} {
		c := smallSweep()
		c.Disk, c.Work.Consumer, c.Dir = name, work, t.TempDir()
		r, err := Limit(t.Context(), c, new(trial.Meter))
		if err != nil {
			t.Fatal(err)
		}
		d := decode(t, "limit", r)
		if len(d.Rows) != 5 || *d.Rows[0].Limit != 0 || *d.Rows[1].Limit != 64<<10 || d.Rows[4].Limit != nil || r.Advice == "" {
			t.Errorf("%s: rows %+v, advice %q", name, d.Rows, r.Advice)
		}
		for _, row := range d.Rows {
			if row.Runs != c.Runs || row.Seconds <= 0 || row.Bytes != c.Size {
				t.Errorf("%s: row %+v", name, row)
			}
		}
		if labelled := d.Model != nil; labelled == (name == RealDisk) {
			t.Errorf("%s: labelled as a model: %v", name, labelled)
		}
		if left, _ := os.ReadDir(c.Dir); len(left) > 0 {
			t.Errorf("%s: left %v behind", name, left)
		}
	}
}

func TestLimitReadsTheEndOfAFileColdAndLeavesItAlone(t *testing.T) {
	data := corpus.Bytes(corpus.Log, 1, 3<<20)
	f := testenv.ColdFile(t, data)
	before, _ := f.Stat()
	c := smallSweep()
	c.File, c.Size, c.Budget, c.Work.Consumer = f.Name(), 0, time.Microsecond, PlainRead
	r, err := Limit(t.Context(), c, new(trial.Meter))
	if err != nil {
		t.Fatal(err)
	}
	if row := decode(t, "limit", r).Rows[0]; !row.Cold || row.Bytes != 1<<20 {
		t.Errorf("row %+v; want the least size, cold", row)
	}
	after, _ := f.Stat()
	if now, _ := os.ReadFile(f.Name()); !bytes.Equal(now, data) || !after.ModTime().Equal(before.ModTime()) {
		t.Error("the file changed")
	}
}

// watched calls before with the number of each read.
type watched struct {
	io.ReaderAt
	reads  atomic.Int64
	before func(read int64)
}

func (w *watched) ReadAt(p []byte, off int64) (int, error) {
	w.before(w.reads.Add(1))
	return w.ReaderAt.ReadAt(p, off)
}

func instantExperiment(data io.ReaderAt, size int64, settings ...prefetch.Options) *experiment {
	instant := &disk.Model{Name: "instant", Rate: math.Inf(1)}
	return newExperiment(&storage{data: data, size: size, model: instant}, Work{Consumer: PlainRead}, settings)
}

func TestAnInterruptionAnywhereLeavesAReport(t *testing.T) {
	for stopAt := int64(1); ; stopAt++ {
		ctx, cancel := context.WithCancel(t.Context())
		data := &watched{ReaderAt: bytes.NewReader(make([]byte, 1000)), before: func(read int64) {
			if read == stopAt {
				cancel()
			}
		}}
		e := instantExperiment(data, 1000, off, published(4096, 4096), auto)
		err := e.measure(ctx, 2, new(trial.Meter))
		cancel()
		if err != nil && !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		r := limitReport(&input{LimitConfig: smallSweep()}, e, err == nil)
		if rows := decode(t, "limit", r).Rows; len(rows) != len(e.measuredRows()) || (r.Advice != "") != (len(rows) == len(e.rows)) {
			t.Errorf("stopped at read %d: %d rows, advice %q", stopAt, len(rows), r.Advice)
		}
		if e.baseline.measured() {
			decode(t, "paper prefetch", paperReport(PaperConfig{Scale: 1}, []*experiment{e}, e))
		}
		if data.reads.Load() < stopAt {
			return
		}
	}
}

func TestAWrongOutputIsNotTimed(t *testing.T) {
	data := make([]byte, 1000)
	e := instantExperiment(bytes.NewReader(data), 1000, auto)
	if err := e.measure(t.Context(), 1, new(trial.Meter)); err != nil {
		t.Fatal(err)
	}
	data[500]++
	err := e.timeRow(t.Context(), e.rows[0])
	if err == nil || !strings.Contains(err.Error(), "wrong output") || len(e.rows[0].times) != 1 {
		t.Errorf("error %v, with %d runs recorded", err, len(e.rows[0].times))
	}
}

func TestAdvice(t *testing.T) {
	settings := []prefetch.Options{off, {Limit: 1 << 20}, {Limit: 64 << 10, Mode: prefetch.ModeBuffer, Depth: 4}, auto}
	for _, c := range []struct {
		medians []time.Duration // of settings
		spread  time.Duration
		want    string
	}{
		{[]time.Duration{1010, 1000, 1200, 1000}, 0, "prefetching does not help here"},
		{[]time.Duration{1080, 1000, 1200, 1000}, 100, "prefetching does not help here"},
		{[]time.Duration{1080, 1000, 1200, 1000}, 10, "--limit 1M"},
		{[]time.Duration{3000, 1000, 1015, 990}, 40, "--limit 64K --prefetch buffer --depth 4"},
		{[]time.Duration{3000, 1200, 1200, 1000}, 10, "give pgzip and pcat no flags: auto beat every fixed setting"},
	} {
		e := newExperiment(nil, Work{}, settings)
		for i, median := range c.medians {
			e.rows[i].times = trial.Times{median - c.spread/2, median + c.spread/2}
		}
		if got := e.judge().advice(); got != c.want {
			t.Errorf("%v, spread %v: got %q, want %q", c.medians, c.spread, got, c.want)
		}
	}
}

func TestSteadyFrom(t *testing.T) {
	gains := map[int64][]float64{1: {0.1}, 2: {0.36}, 4: {0.2}, 8: {0.34, 0.36}, 16: {0.36}, 32: {0.35}}
	if got := steadyFrom(gains, 0.02); got != 8 {
		t.Errorf("steady from %d, want 8", got)
	}
}

func TestOnlyALimitBeyondMemoryReadsTwice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const size, memory = 16 << 20, 2 << 20
		// On the fake clock, the adviser gets as far ahead as it may during each read.
		data := &watched{ReaderAt: bytes.NewReader(make([]byte, size)), before: func(int64) { time.Sleep(time.Millisecond) }}
		e := instantExperiment(data, size, prefetch.Options{Mode: prefetch.ModeAdvise, Limit: 4 * memory}, auto)
		e.storage.memory = memory
		if err := e.measure(t.Context(), 1, new(trial.Meter)); err != nil {
			t.Fatal(err)
		}
		if polluted, automatic := e.timesRead(e.rows[0]), e.timesRead(e.rows[1]); polluted < 1.7 || automatic != 1 {
			t.Errorf("the file was read %.2f times with too great a limit, and %.2f times under auto", polluted, automatic)
		}
		time.Sleep(time.Second) // for reads that were in flight at the end
	})
}

func TestPaper(t *testing.T) {
	r, err := Paper(t.Context(), PaperConfig{Scale: 16384, Limits: []int64{64 << 10}, Runs: 1}, new(trial.Meter))
	if err != nil {
		t.Fatal(err)
	}
	d := decode(t, "paper prefetch", r)
	if len(d.Rows) != 3*len(publishedSizes) || len(d.Pollution) != 9 || d.Model == nil {
		t.Errorf("%d rows, %d on pollution, model %v", len(d.Rows), len(d.Pollution), d.Model)
	}
	if !slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "scaled down to 1/16384") }) {
		t.Errorf("the notes do not give the scale: %q", r.Notes)
	}
}
