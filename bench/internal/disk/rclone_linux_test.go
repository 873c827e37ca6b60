package disk

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/headstart/headstart/internal/testkit/netmount"
	"github.com/headstart/headstart/internal/testkit/netmount/netmounttest"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestRcloneMakesTheRequestsOfTheStreamModel(t *testing.T) {
	t.Parallel()
	source := t.TempDir()
	name := filepath.Join(source, "data")
	if err := errors.Join(os.WriteFile(name, nil, 0o600), os.Truncate(name, jumpFileSize)); err != nil {
		t.Fatal(err)
	}
	m := netmounttest.Start(t, source, netmount.Options{Kind: netmount.Capped, RoundTrip: time.Millisecond})
	for name, c := range jumps {
		// Direct reads reach rclone as they are, without the kernel's read-ahead.
		f, err := os.OpenFile(filepath.Join(m.Dir, "data"), os.O_RDONLY|syscall.O_DIRECT, 0)
		if err != nil {
			t.Fatal(err)
		}
		before := m.Counts()
		err = readRange(f, 0, c.inOrder)
		if c.filled { // the sockets hold a few MiB of what was sent, and the buffer the rest
			testenv.Eventually(t, "the buffer is full", func() bool { return m.Counts().Since(before).Sent >= c.inOrder+streamBuffer })
		}
		for _, off := range c.offsets {
			err = errors.Join(err, readRange(f, off, kernelWindow))
		}
		if got := m.Counts().Since(before).Reads; errors.Join(err, f.Close()) != nil || got != c.requests {
			t.Errorf("%s: %d requests, want %d; error %v", name, got, c.requests, err)
		}
	}
}
