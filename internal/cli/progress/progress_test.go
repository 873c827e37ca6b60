package progress

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// onTerminal starts a bar whose work is stuck half way. shown returns what has
// been printed since its last call, after the given time has passed.
func onTerminal(always, foreground bool) (b *Bar, shown func(time.Duration) string) {
	var screen strings.Builder
	b = &Bar{
		out: &screen, always: always,
		width:  func() (int, bool) { return 80, foreground },
		sample: func() Sample { return Sample{Done: 1 << 20, Total: 2 << 20} },
	}
	b.begin()
	return b, func(d time.Duration) string {
		time.Sleep(d)
		synctest.Wait()
		b.mu.Lock()
		defer b.mu.Unlock()
		defer screen.Reset()
		return screen.String()
	}
}

func TestAutomaticBar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, shown := onTerminal(false, true)
		if got := shown(autoDelay - 1); got != "" {
			t.Errorf("too early: %q", got)
		}
		if got := shown(1); !strings.HasSuffix(got, "]  50%      1 MiB      1 MiB/s 0:01,  0:01 left") {
			t.Errorf("after a second: %q", got)
		}
		if got := shown(9 * time.Second); !strings.HasSuffix(got, " 0 B/s 0:10, --:-- left") {
			t.Errorf("stalled: %q", got)
		}
		fmt.Fprint(b, "overwrite? ")
		if got := shown(time.Second); got != eraseLine+"overwrite? " {
			t.Errorf("prompt: %q", got)
		}
		b.Resume()
		if got := shown(time.Second); !strings.Contains(got, "50%") {
			t.Errorf("after the answer: %q", got)
		}
		fmt.Fprint(b, "half a message")
		fmt.Fprintln(b)
		shown(time.Second)
		b.Stop()
		if got := shown(time.Minute); got != eraseLine {
			t.Errorf("at the end: %q", got)
		}
	})
}

func TestOnlyARequestedBarShowsInTheBackground(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, always := range []bool{false, true} {
			b, shown := onTerminal(always, false)
			during := shown(2 * time.Second)
			b.Stop()
			if after := shown(0); (during != "") != always || strings.HasSuffix(after, "left\n") != always {
				t.Errorf("always %v: %q, then %q", always, during, after)
			}
		}
	})
}

func TestLineFitsAndHoldsNoControlCodes(t *testing.T) {
	for columns := range 130 {
		for _, total := range []int64{0, 5, 1 << 50} {
			line := render(Sample{"\x1b[2J" + strings.Repeat("日本", 30), 1000, total}, 5*time.Hour, 10, columns)
			if columnsOf(line) > columns || strings.Contains(line, "\x1b") {
				t.Fatalf("%d columns: %q", columns, line)
			}
		}
	}
}
