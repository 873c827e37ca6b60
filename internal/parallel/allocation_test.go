//go:build !race

// The race detector makes sync.Pool drop items, and so allocate.

package parallel

import (
	"bytes"
	"io"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/internal/codec/deflate"
	"github.com/headstart/headstart/internal/testkit/corpus"
)

// A slowReader lets every other goroutine of its bubble come to rest before each read,
// so that workers end and must be started again.
type slowReader struct{ io.Reader }

func (r slowReader) Read(p []byte) (int, error) {
	time.Sleep(time.Second)
	return r.Reader.Read(p)
}

// wantSteadyState fails if four times the input takes more allocations than the runtime's
// own noise explains. One for each piece or job would come to 24 at least.
func wantSteadyState(t *testing.T, input func(size int) []byte, process func(io.Reader) error) {
	const size, slack = 4 << 20, 12
	short, long := input(size), input(4*size)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // each processor fills caches of its own
	synctest.Test(t, func(t *testing.T) {
		count := func(data []byte) float64 {
			return testing.AllocsPerRun(1, func() {
				if err := process(slowReader{bytes.NewReader(data)}); err != nil {
					t.Fatal(err)
				}
			})
		}
		if few, many := count(short), count(long); many > few+slack {
			t.Errorf("%v allocations for %d bytes, and %v for four times as many", few, size, many)
		}
	})
}

func noise(size int) []byte { return bytes.Repeat(corpus.Bytes(corpus.Random, 1, 1<<20), size>>20) }

func TestCompressingAllocatesNothingPerPiece(t *testing.T) {
	for name, opts := range map[string]CompressOptions{
		"plain":     {Options: deflate.Options{Level: 1}, Threads: 2},
		"rsyncable": {Threads: 2, Rsyncable: true},
	} {
		t.Run(name, func(t *testing.T) {
			wantSteadyState(t, noise, func(src io.Reader) error {
				_, err := deflateAll(NewCompressor(opts), io.Discard, src, Layout{})
				return err
			})
		})
	}
}

func TestDecodingAllocatesNothingPerPiece(t *testing.T) {
	groups := CompressOptions{PieceSize: defaultPieceSize, Independent: true}
	for name, c := range map[string]struct {
		opts    CompressOptions
		threads int
	}{
		"one thread":  {groups, 1},
		"in parallel": {groups, 2},
		"no markers":  {CompressOptions{PieceSize: 1 << 30}, 2},
	} {
		t.Run(name, func(t *testing.T) {
			packed := func(size int) []byte { return compress(t, c.opts, bytes.NewReader(noise(size))) }
			wantSteadyState(t, packed, func(src io.Reader) error { return inflateOnly(io.Discard, src, c.threads) })
		})
	}
}

func TestStreamsAndDecodersReuseMemory(t *testing.T) {
	const streams = 100
	packed := bytes.Repeat(compress(t, level(1), bytes.NewReader([]byte("tiny"))), streams)
	allocations := testing.AllocsPerRun(10, func() {
		d := newDecoder(bytes.NewReader(packed), 2)
		defer d.Close()
		for range streams {
			if _, err := inflateAll(d, io.Discard, CRC32); err != nil {
				t.Fatal(err)
			}
		}
	})
	if allocations > 5 { // the source, the Decoder and its pool
		t.Errorf("%v allocations for %d streams", allocations, streams)
	}
}
