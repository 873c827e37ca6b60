package prefetch_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/prefetch"
)

func init() { testenv.SeedProperties() }

const mib = 1 << 20

var (
	aheadModes = []prefetch.Mode{prefetch.ModeRead, prefetch.ModeAdvise, prefetch.ModeBuffer}
	modes      = append([]prefetch.Mode{prefetch.ModeAuto, prefetch.ModeOff}, aheadModes...)
	errFault   = errors.New("injected fault")
)

type fataler interface {
	Helper()
	Fatal(...any)
}

func must(t fataler, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(n)}).Read(data)
	return data
}

func writeFile(t *testing.T, data []byte) string {
	name := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(name, data, 0o600))
	return name
}

// A device is a ReaderAt that ends in a given error, and records how it is used.
type device struct {
	data []byte
	end  error
	gate chan struct{} // if set, each read waits for it

	mu                   sync.Mutex
	furthest             int64
	inFlight, mostAtOnce int
}

func (d *device) touch(end int64, inFlight int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.furthest = max(d.furthest, end)
	d.inFlight += inFlight
	d.mostAtOnce = max(d.mostAtOnce, d.inFlight)
}

func (d *device) ReadAt(p []byte, off int64) (int, error) {
	d.touch(off+int64(len(p)), 1)
	defer d.touch(0, -1)
	if d.gate != nil {
		<-d.gate
	}
	n := copy(p, d.data[min(off, int64(len(d.data))):])
	if n < len(p) {
		return n, d.end
	}
	return n, nil
}

type advisedDevice struct{ *device }

func (d advisedDevice) WillNeed(off, n int64) error {
	d.touch(off+n, 0)
	return errFault // a refused hint must not fail a read
}

// cappedWriter fails once it has taken so many bytes.
type cappedWriter struct {
	bytes.Buffer
	room int
}

func (w *cappedWriter) Write(p []byte) (int, error) {
	n, _ := w.Buffer.Write(p[:min(len(p), w.room-w.Len())])
	if n < len(p) {
		return n, io.ErrClosedPipe
	}
	return n, nil
}

func drawOptions(t *rapid.T) prefetch.Options {
	opts := prefetch.Options{
		Mode:       rapid.SampledFrom(modes).Draw(t, "mode"),
		Limit:      rapid.SampledFrom([]int64{0, 1, 5000, 100_000, 1 << 62}).Draw(t, "limit"),
		SSDistance: rapid.SampledFrom([]int64{0, 700, 4096, 70_000, 1 << 62}).Draw(t, "step"),
		Depth:      rapid.IntRange(0, 5).Draw(t, "depth"),
		DropBehind: rapid.Bool().Draw(t, "dropBehind"),
	}
	if opts.Mode == prefetch.ModeAuto || opts.Mode == prefetch.ModeBuffer {
		opts.Streams = rapid.SampledFrom([]int{0, 1, 3}).Draw(t, "streams")
	}
	return opts
}
