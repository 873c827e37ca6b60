package hints_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

const mib = 1 << 20

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestPagesArriveAndLeave(t *testing.T) {
	const size = 24*mib + 123
	f := testenv.ColdFile(t, make([]byte, size))

	want := []hints.Range{{Off: 0, Len: 2 * mib}, {Off: 4 * mib, Len: 2 * mib}, {Off: 22 * mib, Len: 2*mib + 123}}
	// The kernel may evict any clean page at any moment, so each try starts again.
	testenv.Eventually(t, "just the advised pages are cached", func() bool {
		// Longer than any read-ahead window, which would cut a single request.
		must(t, hints.WillNeed(f, 2*mib, 20*mib))
		if cached, _ := hints.Resident(f, 0, 0); cached != 20*mib {
			return false
		}
		must(t, hints.DontNeed(f, 4*mib, 2*mib))
		absent, known := hints.Absent(f, 0, 0)
		straddling, _ := hints.Resident(f, 2*mib-10, 25)
		return known && slices.Equal(absent, want) && straddling == 15
	})
	if got, known := hints.Resident(f, 2*size, 10); got != 0 || !known {
		t.Errorf("Resident beyond the end = %d, %v", got, known)
	}
}

func TestRangesAtAndBeyondTheEnd(t *testing.T) {
	f := testenv.ColdFile(t, make([]byte, 100))
	// An empty Range would mean "to the end" to the function that it is passed on to.
	if got, known := hints.Absent(f, 100, 0); len(got) != 0 || !known {
		t.Errorf("Absent at the end = %v, %v", got, known)
	}
	must(t, hints.WriteBack(f, 50, math.MaxInt64))
	if err := hints.WillNeed(f, 0, -1); !errors.Is(err, fs.ErrInvalid) {
		t.Errorf("WillNeed of a negative length: %v", err)
	}
	testenv.Eventually(t, "the file arrives", func() bool {
		must(t, hints.WillNeed(f, 0, math.MaxInt64))
		cached, _ := hints.Resident(f, 0, math.MaxInt64)
		return cached == 100
	})
}

func TestWrittenPagesLeaveAfterWriteBack(t *testing.T) {
	f := testenv.ColdFile(t, []byte("x"))
	data := bytes.Repeat([]byte("dirty..."), mib/2)
	_, err := f.WriteAt(data, 0)
	must(t, err)
	must(t, hints.StartWriteBack(f, 0, 0))
	must(t, hints.WriteBack(f, 0, 0))
	testenv.Eventually(t, "the written pages leave", func() bool {
		must(t, hints.DontNeed(f, 0, 0))
		cached, known := hints.Resident(f, 0, 0)
		return cached == 0 && known
	})
	must(t, hints.Sequential(f))
	if got, err := io.ReadAll(f); err != nil || !bytes.Equal(got, data) {
		t.Errorf("read back %d bytes, %v", len(got), err)
	}
}

func TestResidencyOfAnotherUsersFileIsUnknown(t *testing.T) {
	f, err := os.Open("/etc/passwd")
	must(t, err)
	defer func() { must(t, f.Close()) }()
	if os.Geteuid() == 0 {
		// Never unlocked, so the thread and its lowered identity end with the test.
		runtime.LockOSThread()
		must(t, unix.Setfsuid(65534))
	}
	if cached, known := hints.Resident(f, 0, 0); known {
		t.Errorf("Resident claims to know that %d bytes are cached", cached)
	}
}

func TestPipeGrowsAndRefusedHintsAreHarmless(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	for _, size := range []int{256 << 10, 4096, math.MaxInt/2 + 1} {
		if capacity, err := hints.GrowPipe(w, size); err != nil || capacity < 256<<10 {
			t.Fatalf("GrowPipe(%d) = %d, %v", size, capacity, err)
		}
	}
	_, err = w.Write(make([]byte, 200<<10)) // would block at the usual 64 KiB
	must(t, err)
	must(t, w.Close())

	if hints.Sequential(r) == nil || hints.WillNeed(r, 0, 1) == nil || hints.DontNeed(r, 0, 0) == nil {
		t.Error("advice on a pipe reported no error")
	}
	if _, known := hints.Resident(r, 0, 0); known {
		t.Error("a pipe's residency is known")
	}
	if got, err := io.ReadAll(r); err != nil || len(got) != 200<<10 {
		t.Errorf("read %d bytes, %v", len(got), err)
	}
	must(t, r.Close())
	if hints.Sequential(r) == nil {
		t.Error("advice on a closed file reported no error")
	}
}
