package netmount

import (
	"bytes"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/internal/testkit/corpus"
)

func TestLinkOnAFakeClock(t *testing.T) {
	const ms = time.Millisecond
	data := corpus.Bytes(corpus.Random, 1, 10_000_000)
	for name, c := range map[string]struct {
		link link
		size int
		took time.Duration
	}{
		"a message takes half a round trip": {link{roundTrip: 20 * ms}, 100, 10 * ms},
		"so does each window":               {link{roundTrip: 20 * ms}, len(data), 30 * ms},
		"the rate holds":                    {link{20 * ms, 40e6}, len(data), 260 * ms},
	} {
		synctest.Test(t, func(t *testing.T) {
			var arrived bytes.Buffer
			var count atomic.Int64
			start := time.Now()
			err := c.link.carry(t.Context(), &arrived, bytes.NewReader(data[:c.size]), count.Add)
			if took := time.Since(start).Round(ms); err != nil || took != c.took {
				t.Errorf("%s: took %v, want %v; error %v", name, took, c.took, err)
			}
			if !bytes.Equal(arrived.Bytes(), data[:c.size]) || count.Load() != int64(c.size) {
				t.Errorf("%s: wrong bytes, or a wrong count of %d", name, count.Load())
			}
		})
	}
}
