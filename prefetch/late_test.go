package prefetch

import (
	"bytes"
	"io"
	"sync/atomic"
	"testing"
)

type countingAdviser struct {
	*bytes.Reader
	advised atomic.Int64
}

func (a *countingAdviser) WillNeed(_, n int64) error {
	a.advised.Add(n)
	return nil
}

// The test plays the worker itself, since no schedule of goroutines can be relied on.
func TestAWorkerThatStartsLateFetchesNothing(t *testing.T) {
	src := &countingAdviser{Reader: bytes.NewReader(make([]byte, 1000))}
	r, err := NewReaderAt(t.Context(), src, src.Size(), Options{Mode: ModeOff})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close() //nolint:errcheck // only read from
	if _, err := io.ReadFull(r, make([]byte, 600)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ off, n, advised int64 }{{0, 600, 0}, {500, 200, 200}} {
		_, err := r.fetch(fetch{mode: ModeAdvise, off: c.off, n: c.n})
		if got := src.advised.Swap(0); err != nil || got != c.advised {
			t.Errorf("%d bytes from %d: advised %d, want %d; error %v", c.n, c.off, got, c.advised, err)
		}
	}
}
