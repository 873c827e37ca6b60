package filewriter

import (
	"bytes"
	"os"
	"testing"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestDropBehindSparesWhatWasCachedBefore(t *testing.T) {
	const before, step, steps = 4 << 20, 1<<20 + 77, 20
	// A kernel that reclaims memory ahead of need evicts single clean pages at any
	// moment. A wrong drop of ours would take a window or more.
	const reclaimed = window / 4
	for name, test := range map[string]struct {
		flag      int
		wholeFile bool
	}{
		"append":          {flag: os.O_WRONLY | os.O_APPEND},
		"overwrite":       {flag: os.O_RDWR},
		"whole-file sync": {flag: os.O_RDWR, wholeFile: true},
	} {
		t.Run(name, func(t *testing.T) {
			f := testenv.ColdFile(t, make([]byte, before))
			_, err := f.ReadAt(make([]byte, before), 0)
			check(t, err)
			w := New(open(t, f.Name(), test.flag), Options{DropBehind: true})
			if test.wholeFile {
				w.dropper.byRange = func() bool { return false }
			}
			for range steps {
				write(t, w, step)
				if cached, _ := hints.Resident(f, before, 0); cached > 8<<20 {
					t.Fatalf("%d bytes are cached", cached)
				}
			}
			check(t, w.Finish())
			old, _ := hints.Resident(f, 0, before)
			fresh, _ := hints.Resident(f, before, 0)
			if old < before-reclaimed || fresh > window {
				t.Errorf("%d old and %d new bytes are cached", old, fresh)
			}
			data, err := os.ReadFile(f.Name())
			if err != nil || bytes.Count(data, []byte{'x'}) != step*steps {
				t.Errorf("the file lacks some of the output: %v", err)
			}
		})
	}
}
