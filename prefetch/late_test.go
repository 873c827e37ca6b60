package prefetch_test

import (
	"bytes"
	"io"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/headstart/headstart/prefetch"
)

type countingAdviser struct {
	*bytes.Reader
	advised atomic.Int64
}

func (a *countingAdviser) WillNeed(_, n int64) error {
	a.advised.Add(n)
	return nil
}

func TestAWorkerThatStartsLateFetchesNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // so it starts only when the consumer blocks
	synctest.Test(t, func(t *testing.T) {
		src := &countingAdviser{Reader: bytes.NewReader(make([]byte, 1000))}
		r, err := prefetch.NewReaderAt(t.Context(), src, src.Size(), prefetch.Options{Mode: prefetch.ModeAdvise, Limit: mib})
		must(t, err)
		_, err = io.ReadFull(r, make([]byte, src.Size()))
		must(t, err)
		inTime := src.advised.Load()
		synctest.Wait()
		if late := src.advised.Load() - inTime; late > 0 {
			t.Errorf("%d bytes were advised after they were consumed", late)
		}
		must(t, r.Close())
	})
}
