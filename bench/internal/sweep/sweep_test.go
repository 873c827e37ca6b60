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
		Limit        *int64
		Seconds      float64
		Runs         int
		Bytes        int64
		Cold         bool
		SlowerThan   float64 `json:"slower_than_seconds"`
		Streams      *int
		FinalStreams int `json:"final_streams"`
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
		SSDistances: []int64{0}, Depths: []int{0}, Streams: []int{0},
		Modes: []prefetch.Mode{prefetch.ModeRead, prefetch.ModeAdvise, prefetch.ModeBuffer},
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
	if !strings.Contains(strings.Join(r.Caveats, " "), "read only 1 MiB") {
		t.Errorf("no warning of the short runs in %q", r.Caveats)
	}
	after, _ := f.Stat()
	if now, _ := os.ReadFile(f.Name()); !bytes.Equal(now, data) || !after.ModTime().Equal(before.ModTime()) {
		t.Error("the file changed")
	}
}

func TestLimitSweepsStreams(t *testing.T) {
	for _, name := range []string{RealDisk, "net"} {
		c := smallSweep()
		c.Disk, c.Dir, c.Runs, c.Size, c.Work.Consumer = name, t.TempDir(), 1, 4<<20, PlainRead
		c.Limits, c.Streams, c.StreamsAlone = []int64{1 << 20}, []int{2}, []int{0, 4}
		r, err := Limit(t.Context(), c, new(trial.Meter))
		if err != nil {
			t.Fatal(err)
		}
		// Of the three modes, only buffer can use two streams.
		rows := decode(t, "limit", r).Rows
		if len(rows) != 3 || *rows[0].Streams != 2 || *rows[1].Streams != 4 || rows[1].Limit != nil || rows[2].Streams != nil {
			t.Fatalf("%s: rows %+v", name, rows)
		}
		for _, row := range rows[:2] {
			if row.Runs > 0 && row.FinalStreams != *row.Streams {
				t.Errorf("%s: asked for %d streams, and got %d", name, *row.Streams, row.FinalStreams)
			}
		}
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
		r := limitReport(&input{LimitConfig: smallSweep()}, e)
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

func TestTheAnswer(t *testing.T) {
	settings := []prefetch.Options{off, {Limit: 1 << 20}, {Limit: 64 << 10, Mode: prefetch.ModeBuffer, Depth: 4}, auto}
	for _, c := range []struct {
		medians     []time.Duration // of settings; a negative one was stopped
		spread      time.Duration
		flags, says string
	}{
		{[]time.Duration{1010, 1000, 1200, 1000}, 0, "", "The defaults are best: no flags are needed. Prefetching made no measurable difference"},
		{[]time.Duration{3000, 1200, 1200, 1000}, 10, "", "They ran at 3.00× the speed of no prefetching"},
		{[]time.Duration{3000, 1000, 1200, 1030}, 50, "", "3.0% longer than the fastest one (--limit 1M). That is within the noise of 4.5%"},
		{[]time.Duration{1080, 1000, 1200, 1620}, 100, "--prefetch off ", "Turn prefetching off here: that ran at 1.50× the speed of the defaults"},
		{[]time.Duration{1080, 1000, -2200, -2200}, 10, "--limit 1M ", "Use --limit 1M: it ran at more than 2.20× the speed of the defaults, and 1.08×"},
		{[]time.Duration{3000, 1000, 1015, 1500}, 40, "--limit 64K --prefetch buffer --depth 4 ", "a smaller setting needs less memory"},
	} {
		e := newExperiment(&storage{size: 1}, Work{}, settings)
		e.compute.times, e.plainIO.times = trial.Times{500}, trial.Times{500}
		for i, median := range c.medians {
			if e.rows[i].slowerThan = max(-median, 0); median > 0 {
				e.rows[i].times = trial.Times{median - c.spread/2, median + c.spread/2}
			}
		}
		in := &input{LimitConfig: smallSweep()}
		in.File = "-my file"
		r := limitReport(in, e)
		commands := []string{"pgzip --keep " + c.flags + "'./-my file'", "pcat " + c.flags + "'./-my file'"}
		if !strings.Contains(strings.Join(r.Summary, " "), c.says) || !slices.Equal(r.Commands, commands) {
			t.Errorf("%v, spread %v: %q, %q", c.medians, c.spread, r.Summary, r.Commands)
		}
	}
}

// fickle takes a millisecond for a read, but far longer for one that is made while another is in flight.
type fickle struct {
	io.ReaderAt
	inFlight atomic.Int64
}

func (f *fickle) ReadAt(p []byte, off int64) (int, error) {
	defer f.inFlight.Add(-1)
	if f.inFlight.Add(1) > 1 {
		time.Sleep(100 * time.Millisecond)
	}
	time.Sleep(time.Millisecond)
	return f.ReaderAt.ReadAt(p, off)
}

func TestASweepStopsSlowRowsAndKeepsToItsTime(t *testing.T) {
	const size, runs = 8 << 20, 4
	bad := prefetch.Options{Mode: prefetch.ModeBuffer, Limit: 1 << 20, SSDistance: 128 << 10, Depth: 2}
	good := prefetch.Options{Mode: prefetch.ModeBuffer, Limit: 1 << 20, SSDistance: 128 << 10, Depth: 1}
	for total, allRuns := range map[time.Duration]bool{5 * time.Second: true, 1600 * time.Millisecond: false} {
		synctest.Test(t, func(t *testing.T) {
			e := instantExperiment(&fickle{ReaderAt: bytes.NewReader(make([]byte, size))}, size, off, bad, good, auto)
			e.budget = newBudget(total, len(e.steps()))
			if err := e.measure(t.Context(), runs, new(trial.Meter)); err != nil || !e.budget.allows(0) {
				t.Errorf("%v: ended %v after the deadline, error %v", total, time.Since(e.budget.deadline), err)
			}
			rows := decode(t, "limit", limitReport(&input{LimitConfig: smallSweep()}, e)).Rows
			if len(rows) != 4 || rows[1].Runs != 0 || rows[1].SlowerThan < 2*rows[0].Seconds || rows[2].SlowerThan != 0 ||
				rows[2].Runs == 0 || (rows[2].Runs == runs) != allRuns {
				t.Errorf("%v: rows %+v", total, rows)
			}
			time.Sleep(time.Second) // for reads that were in flight at the end
		})
	}
}

func TestOnlyTheDefaultsGetASecondTry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := instantExperiment(nil, 1, off, published(4096, 4096), auto)
		e.budget, e.plainIO.times, e.compute.times = newBudget(0, 1), trial.Times{1}, trial.Times{1}
		for _, r := range e.rows[1:] {
			_, finished, err := e.timed(t.Context(), r, func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() })
			if finished || err != nil || r.slowerThan != time.Second || e.givenUp(r) == (r.opts == auto) {
				t.Errorf("row %+v: finished %v, given up %v, error %v", r, finished, e.givenUp(r), err)
			}
		}
		r := e.row(auto)
		_, finished, _ := e.timed(t.Context(), r, func(context.Context) error { return nil })
		if !finished || r.slowerThan != 0 || !slices.Equal(r.times, trial.Times{time.Second}) {
			t.Errorf("after a good second run: %+v", r)
		}
	})
}

func TestScanStreamsReadsEachByteOnce(t *testing.T) {
	for _, size := range []int64{1, trial.ReadSize, 3*trial.ReadSize + 5, 4 << 20} {
		s := instantExperiment(bytes.NewReader(make([]byte, size)), size).storage
		file, err := s.cold(t.Context())
		if err = errors.Join(err, s.scanStreams(t.Context(), file, 4)); err != nil || file.modelled.Transferred() != size {
			t.Errorf("read %d of %d bytes, error %v", file.modelled.Transferred(), size, err)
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
		// Auto may read a few blocks twice, to learn what the storage allows.
		if polluted, automatic := e.timesRead(e.rows[0]), e.timesRead(e.rows[1]); polluted < 1.7 || automatic < 1 || automatic > 1.02 {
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
