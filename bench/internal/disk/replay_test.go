package disk

import (
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/prefetch"
)

// consume reads to the end at so many bytes a second, and returns the time on the fake clock.
func consume(r io.Reader, rate float64) time.Duration {
	began, p := time.Now(), make([]byte, kernelWindow)
	for err := error(nil); err == nil; {
		var n int
		n, err = r.Read(p)
		time.Sleep(time.Duration(float64(n) / rate * float64(time.Second)))
	}
	return time.Since(began)
}

// The clock is synctest's, so the results do not depend on the machine or its load.
func TestTheTunerOnEachKindOfStorage(t *testing.T) {
	const copying, compressing = 3e9, 80e6
	far := Net()
	far.Latency = 50 * ms
	for _, c := range []struct {
		model    Model
		size     int64
		consumer float64
		speedUp  float64 // over plain reads, at least
		requests int64   // at most, where each is a new download
	}{
		{HDD(), 128 * mib, copying, 0.95, 0},
		{Net(), 4 * mib, copying, 1.5, 0},
		{Net(), 128 * mib, copying, 6, 0},
		{far, 128 * mib, copying, 15, 0},
		{far, 512 * mib, compressing, 10, 0},
		{Stream(), 2 * mib, copying, 0.97, 1},
		{Stream(), 32 * mib, copying, 0.97, 1},
		{Stream(), 512 * mib, copying, 0.95, 10},
		{Stream(), 128 * mib, compressing, 0.97, 1},
		{CappedStream(), 16 * mib, copying, 0.9, 5},
		{CappedStream(), 128 * mib, copying, 2, 40},
		{CappedStream(), 512 * mib, copying, 3.5, 80},
		{CappedStream(), 512 * mib, compressing, 1.6, 80},
	} {
		synctest.Test(t, func(t *testing.T) {
			plain := consume(io.NewSectionReader(fakeClockFile(c.model, c.size), 0, c.size), c.consumer)
			f, began := fakeClockFile(c.model, c.size), time.Now()
			r, err := prefetch.NewReaderAt(t.Context(), f, c.size, prefetch.Options{AvailableMemory: 8 << 30})
			if err != nil {
				t.Fatal(err)
			}
			consume(r, c.consumer)
			speedUp, stats := plain.Seconds()/time.Since(began).Seconds(), r.Stats()
			if err := r.Close(); err != nil || stats.Bytes != c.size || speedUp < c.speedUp || c.model.OneStream && f.Requests() > c.requests {
				t.Errorf("%v, %d MiB at %.0f MB/s: %.2f times as fast in %d requests; %+v, error %v",
					c.model, c.size/mib, c.consumer/1e6, speedUp, f.Requests(), stats, err)
			}
			time.Sleep(time.Minute) // for the reads in flight
		})
	}
}
