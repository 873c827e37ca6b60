package pipes

import (
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/headstart/headstart/hints"
)

func TestOnlyABusyPipeIsWidened(t *testing.T) {
	type phase struct {
		steps, bytes int
		pause        time.Duration // before each step
	}
	for name, c := range map[string]struct {
		phases []phase
		wide   bool
	}{
		"idle":             {nil, false},
		"a short burst":    {[]phase{{16, 64 << 10, 0}}, false},
		"long but slow":    {[]phase{{10_000, 64 << 10, 10 * time.Millisecond}}, false},
		"fast":             {[]phase{{100, 64 << 10, time.Millisecond}}, true},
		"slow, then fast":  {[]phase{{100, 64 << 10, time.Second}, {200, 64 << 10, 0}}, true},
		"large fast write": {[]phase{{1, 64 << 20, time.Second}}, true},
	} {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		want, _ := hints.GrowPipe(w, 0)
		if c.wide {
			want = max(want, Capacity)
		}
		synctest.Test(t, func(*testing.T) {
			widener := NewWidener(w)
			for _, p := range c.phases {
				for range p.steps {
					time.Sleep(p.pause)
					widener.Moved(p.bytes)
				}
			}
		})
		if got, err := hints.GrowPipe(r, 0); got != want {
			t.Errorf("%s: the capacity is %d, want %d: %v", name, got, want, err)
		}
		_, _ = r.Close(), w.Close()
	}
}
