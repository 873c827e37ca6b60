package subcommand

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestClosest(t *testing.T) {
	names := []string{"mount", "umount", "stat", "suggest", "paper web", "paper build", "cache-size", "block-size"}
	for typed, want := range map[string]string{
		"muont": "mount", "MOUNT": "mount", "unmount": "umount", "stats": "stat", "status": "stat", "sug": "suggest",
		"web": "paper web", "papr": "paper web, paper build", "cachesize": "cache-size",
		"size": "cache-size, block-size", "frobnicate": "", "x": "", "": "",
	} {
		if got := strings.Join(closest(typed, names), ", "); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}

// slowSlips is the definition of what slips computes.
func slowSlips(a, b string) int {
	switch {
	case a == "" || b == "":
		return len(a) + len(b)
	case a[0] == b[0]:
		return slowSlips(a[1:], b[1:])
	}
	fewest := min(slowSlips(a[1:], b), slowSlips(a, b[1:]), slowSlips(a[1:], b[1:]))
	if len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] {
		fewest = min(fewest, slowSlips(a[2:], b[2:]))
	}
	return 1 + fewest
}

func TestSlipsFollowsItsDefinition(t *testing.T) {
	word := rapid.StringMatching(`[abc]{0,6}`)
	rapid.Check(t, func(t *rapid.T) {
		if a, b := word.Draw(t, "a"), word.Draw(t, "b"); slips(a, b) != slowSlips(a, b) {
			t.Fatalf("got %d, want %d", slips(a, b), slowSlips(a, b))
		}
	})
}
