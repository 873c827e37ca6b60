package filewriter

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys/pipes"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, name string, flag int) *os.File {
	t.Helper()
	f, err := os.OpenFile(name, flag, 0o600)
	check(t, err)
	t.Cleanup(func() { _ = f.Close() })
	return f
}

func write(t *testing.T, w io.Writer, n int) {
	t.Helper()
	_, err := w.Write(bytes.Repeat([]byte{'x'}, n))
	check(t, err)
}

func TestRateBanksNoCredit(t *testing.T) {
	f := open(t, filepath.Join(t.TempDir(), "out"), os.O_CREATE|os.O_WRONLY)
	synctest.Test(t, func(t *testing.T) {
		var meter Meter
		w := New(f, Options{Meter: &meter, Rate: 1000})
		write(t, w, 2000)
		time.Sleep(time.Hour)
		write(t, w, 3000)
		if meter.Bytes() != 5000 || meter.Waited() != 5*time.Second-slack {
			t.Errorf("%d bytes took %v", meter.Bytes(), meter.Waited())
		}
	})
}

func TestLargeOutputWidensAPipe(t *testing.T) {
	r, f, err := os.Pipe()
	check(t, err)
	defer f.Close() //nolint:errcheck // ends the reader
	go func() {
		_, _ = io.Copy(io.Discard, r)
		_ = r.Close()
	}()
	usual, err := hints.GrowPipe(f, 1)
	if err != nil {
		t.Skip(err)
	}
	synctest.Test(t, func(t *testing.T) { // in which writes take no time
		w := New(f, Options{DropBehind: true})
		write(t, w, 1<<20)
		small, _ := hints.GrowPipe(f, 1)
		write(t, w, 8<<20)
		if large, _ := hints.GrowPipe(f, 1); small != usual || large != max(usual, pipes.Capacity) {
			t.Errorf("capacity went from %d to %d to %d", usual, small, large)
		}
	})
}

func TestFailureSticks(t *testing.T) {
	w := New(open(t, filepath.Join(t.TempDir(), "out"), os.O_CREATE|os.O_RDONLY), Options{})
	if _, err := w.Write([]byte("x")); err == nil || !errors.Is(w.Err(), err) || !errors.Is(w.Finish(), err) {
		t.Errorf("Write: %v, Err: %v", err, w.Err())
	}
}
