package trial

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testkit/corpus"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestAlternate(t *testing.T) {
	if got, want := slices.Collect(Alternate(3, 3)), []int{0, 1, 2, 2, 1, 0, 0, 1, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTimes(t *testing.T) {
	times := Times{50, 10, 30, 10}
	if times.Best() != 10 || times.Median() != 20 || times.Spread() != 2 || times[:3].Median() != 30 {
		t.Errorf("best %d, median %d, spread %v; median of three %d",
			times.Best(), times.Median(), times.Spread(), times[:3].Median())
	}
}

func TestMeterGlidesThroughUnevenRuns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Meter
		m.Plan(10_000)
		var shown int64
		for run := range 10 {
			for range 1 + run%2*9 {
				time.Sleep(time.Second)
				now := m.Sample().Done
				if run > 0 && now <= shown || now >= 10_000 {
					t.Fatalf("in run %d, the bar went from %d to %d", run, shown, now)
				}
				shown = now
			}
			m.Advance(1000)
		}
		if end := m.Sample(); end.Done != end.Total {
			t.Errorf("ended at %+v", end)
		}
	})
}

func TestCopyPassesOnBytesAndErrors(t *testing.T) {
	data := corpus.Bytes(corpus.Log, 1, 2*ReadSize+5)
	for _, cause := range []error{io.EOF, io.ErrUnexpectedEOF, fmt.Errorf("lost the server: %w", io.EOF)} {
		var got bytes.Buffer
		n, err := Copy(t.Context(), &got, iotest.HalfReader(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(cause))))
		if n != int64(len(data)) || !bytes.Equal(got.Bytes(), data) || errors.Is(err, cause) == (cause == io.EOF) {
			t.Errorf("ending in %v: %d bytes, error %v", cause, n, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Copy(ctx, io.Discard, corpus.New(corpus.Random, 1)); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestEvictTakesOutDirtyPagesAndLeavesTheRest(t *testing.T) {
	data := corpus.Bytes(corpus.Random, 1, 2*EvictionUnit)
	f := testenv.ColdFile(t, data)
	if _, err := f.WriteAt(data, 0); err != nil {
		t.Fatal(err)
	}
	if err := Evict(f, EvictionUnit); err != nil {
		t.Fatal(err)
	}
	if cached, _ := hints.Resident(f, 0, 0); cached != EvictionUnit {
		t.Errorf("%d bytes are cached, want the first %d", cached, EvictionUnit)
	}
	if warm, err := Warm(t.Context(), f, 0, int64(len(data))); !warm || err != nil {
		t.Errorf("Warm = %v, %v", warm, err)
	}
}
