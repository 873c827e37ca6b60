package filestate

import (
	"slices"
	"testing"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testkit/testenv"
)

func TestDropTakesOnlyColdPagesWithinItsRange(t *testing.T) {
	f := testenv.ColdFile(t, make([]byte, 6*CacheUnit))
	fetch := func(off, n int64) {
		testenv.Eventually(t, "the pages arrive", func() bool {
			_ = hints.WillNeed(f, off, n)
			cached, _ := hints.Resident(f, off, n)
			return cached == n
		})
	}
	want := []hints.Range{{Off: CacheUnit, Len: CacheUnit}, {Off: 3 * CacheUnit, Len: 2 * CacheUnit}}
	// The kernel may evict any clean page at any moment, so each try starts again.
	testenv.Eventually(t, "just the cold pages have left", func() bool {
		_ = hints.DontNeed(f, 0, 0)
		fetch(2*CacheUnit, CacheUnit)
		set := NoteColdPages(f, 0)
		fetch(0, 6*CacheUnit)
		set.Drop(0, 0) // to the kernel, an empty range is the whole file
		set.Drop(CacheUnit, 5*CacheUnit)
		got, _ := hints.Absent(f, 0, 0)
		return slices.Equal(got, want)
	})
}
