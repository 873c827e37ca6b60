//go:build !(386 || arm || mips || mipsle)

package mount

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/headstart/headstart/internal/testkit/corpus"
)

const latency = 5 * time.Millisecond

var contents = sync.OnceValue(func() []byte { return corpus.Bytes(corpus.Random, 1, 32<<20) })

// distantDisk answers after a delay on the test's clock, and fails from badFrom on.
type distantDisk struct {
	delay   time.Duration
	badFrom int64

	mu             sync.Mutex
	bytes          int
	inFlight, peak int
}

func (d *distantDisk) ReadAt(p []byte, off int64) (int, error) {
	d.mu.Lock()
	d.inFlight++
	d.bytes, d.peak = d.bytes+len(p), max(d.peak, d.inFlight)
	d.mu.Unlock()
	time.Sleep(d.delay)
	d.mu.Lock()
	d.inFlight--
	d.mu.Unlock()
	if d.badFrom > 0 && off+int64(len(p)) > d.badFrom {
		n, _ := bytes.NewReader(contents()[:d.badFrom]).ReadAt(p, off)
		return n, syscall.EIO
	}
	return bytes.NewReader(contents()).ReadAt(p, off)
}

// over returns a readAhead with one slot, and checks at the end that it has given that back.
func over(t *testing.T, disk *distantDisk) *readAhead {
	r := &readAhead{
		src: disk, size: int64(len(contents())),
		slots: slots{semaphore.NewWeighted(1), semaphore.NewWeighted(1)},
	}
	t.Cleanup(func() {
		r.Close()
		time.Sleep(2 * disk.delay) // for reads in flight
		if !r.slots.all.TryAcquire(1) || !r.slots.generous.TryAcquire(1) {
			t.Error("the stream's slot is lost")
		}
	})
	return r
}

func expect(t *testing.T, r io.ReaderAt, off int64, length int) {
	got := make([]byte, length)
	n, err := r.ReadAt(got, off)
	want := contents()[off:min(int(off)+length, len(contents()))]
	if !bytes.Equal(got[:n], want) || (err == io.EOF) != (n < length) {
		t.Errorf("%d bytes at %d: got %d, %v", length, off, n, err)
	}
}

func TestSequentialReaderGetsSeveralReadsInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := &distantDisk{delay: latency}
		r := over(t, disk)
		for off := int64(0); off <= r.size; off += 64 << 10 {
			expect(t, r, off, 64<<10)
		}
		if disk.peak < 4 || disk.bytes > len(contents())*5/4 {
			t.Errorf("read %d bytes, at most %d requests at once", disk.bytes, disk.peak)
		}
	})
}

func TestRandomReaderPaysForNoReadingAhead(t *testing.T) {
	const records, pieces, piece = 20, 8, 128 << 10
	disk, random := &distantDisk{}, rand.New(rand.NewPCG(1, 2))
	r := over(t, disk)
	for range records {
		start := random.Int64N(r.size - pieces*piece)
		for i := range int64(pieces) {
			expect(t, r, start+i*piece, piece)
		}
	}
	if disk.bytes != records*pieces*piece {
		t.Errorf("read %d bytes", disk.bytes)
	}
}

func TestAnyMixOfReadsGetsTheRightBytes(t *testing.T) {
	r := over(t, &distantDisk{})
	var readers sync.WaitGroup
	for seed := range uint64(3) {
		readers.Go(func() {
			random, off := rand.New(rand.NewPCG(seed, 0)), int64(0)
			for range 100 * (seed + 1) {
				length := 1 + random.IntN(512<<10)
				expect(t, r, off, length)
				if off += int64(length); off > r.size || random.IntN(20) == 0 {
					off = random.Int64N(r.size)
				}
			}
		})
	}
	readers.Wait()
}

func TestErrorComesAfterTheGoodBytes(t *testing.T) {
	const badFrom = 3<<20 + 5
	r := over(t, &distantDisk{badFrom: badFrom})
	got, err := io.ReadAll(io.NewSectionReader(r, 0, r.size))
	if !bytes.Equal(got, contents()[:badFrom]) || !errors.Is(err, syscall.EIO) {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}
