package prefetch_test

import (
	"bytes"
	"io"
	"os"
	"testing"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testkit/testenv"
	"github.com/headstart/headstart/prefetch"
)

func resident(f *os.File, off, n int64) int64 {
	cached, _ := hints.Resident(f, off, n)
	return cached
}

// mostOf is what a test may expect of so many cached bytes. A kernel that reclaims idle
// memory by itself takes a page here and there.
func mostOf(bytes int64) int64 { return bytes - bytes/16 }

// readOnUntil gives a read that fell behind the consumer 2 MiB more to be cleared up.
func readOnUntil(t *testing.T, r io.Reader, what string, holds func() bool) {
	t.Helper()
	more := io.LimitReader(r, 2*mib)
	testenv.Eventually(t, what, func() bool {
		_, _ = more.Read(make([]byte, 4096))
		return holds()
	})
}

func TestPagesArriveBeforeTheyAreAskedFor(t *testing.T) {
	for _, mode := range aheadModes {
		f := testenv.ColdFile(t, make([]byte, 8*mib))
		r, err := prefetch.Open(t.Context(), f.Name(), prefetch.Options{Mode: mode, Limit: 4 * mib})
		must(t, err)
		testenv.Eventually(t, mode.String()+" has fetched its limit", func() bool { return resident(f, 0, 4*mib) >= mostOf(4*mib) })
		must(t, r.Close())
	}
}

func TestDropBehindLeavesTheCacheAsItWas(t *testing.T) {
	const size, warmAt, warmLen = 24*mib + 5, 5*mib + 4096, mib
	for _, mode := range modes {
		f := testenv.ColdFile(t, make([]byte, size))
		must(t, hints.WillNeed(f, warmAt, warmLen))
		testenv.Eventually(t, "a part is cached", func() bool { return resident(f, 0, 0) >= mostOf(warmLen) })

		r, err := prefetch.Open(t.Context(), f.Name(), prefetch.Options{Mode: mode, DropBehind: true})
		must(t, err)
		_, err = io.CopyN(io.Discard, r, 20*mib)
		must(t, err)
		readOnUntil(t, r, mode.String()+" has dropped behind", func() bool { return resident(f, 0, 20*mib)-warmLen <= 4*mib })
		_, err = r.WriteTo(io.Discard)
		must(t, err)
		must(t, r.Close())
		if kept, all := resident(f, warmAt, warmLen), resident(f, 0, 0); kept < mostOf(warmLen) || all-kept > 2*mib {
			t.Errorf("%v: %d bytes stay cached, %d of them from before", mode, all, kept)
		}
	}
}

// A lateFile holds up its first read ahead.
type lateFile struct {
	*os.File
	held, release, done chan struct{}
}

func (f lateFile) ReadAt(p []byte, off int64) (int, error) {
	if off == 0 {
		close(f.held)
		<-f.release
		defer close(f.done)
	}
	return f.File.ReadAt(p, off)
}

func TestDropBehindClearsUpAfterAReadThatWasOvertaken(t *testing.T) {
	f := lateFile{testenv.ColdFile(t, make([]byte, 16*mib)), make(chan struct{}), make(chan struct{}), make(chan struct{})}
	r, err := prefetch.NewReader(t.Context(), f, prefetch.Options{Mode: prefetch.ModeRead, DropBehind: true})
	must(t, err)
	<-f.held // a worker that starts after the consumer has passed reads nothing
	_, err = io.CopyN(io.Discard, r, 12*mib)
	must(t, err)
	close(f.release)
	<-f.done
	readOnUntil(t, r, "the late pages have left", func() bool { return resident(f.File, 0, 4096) == 0 })
	must(t, r.Close())
}

func TestDropBehindTakesInWhatAFileGrewBy(t *testing.T) {
	f := testenv.ColdFile(t, make([]byte, 2*mib))
	r, err := prefetch.Open(t.Context(), f.Name(), prefetch.Options{DropBehind: true})
	must(t, err)
	_, err = f.WriteAt(make([]byte, 8*mib), 2*mib)
	must(t, err)
	must(t, f.Sync())
	_, err = r.WriteTo(io.Discard)
	must(t, err)
	must(t, r.Close())
	if cached := resident(f, 0, 0); cached > 2*mib {
		t.Errorf("%d bytes stay cached", cached)
	}
}

func TestFilesThatMisstateTheirSizeAreReadWhole(t *testing.T) {
	for _, name := range []string{"/proc/filesystems", "/proc/self/cmdline", "/sys/devices/system/cpu/possible"} {
		want, err := os.ReadFile(name)
		must(t, err)
		for _, mode := range modes {
			r, err := prefetch.Open(t.Context(), name, prefetch.Options{Mode: mode})
			must(t, err)
			if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s, %v: got %q, %v", name, mode, got, err)
			}
			must(t, r.Close())
		}
	}
}
