package coldpages

import (
	"slices"
	"testing"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/testenv"
)

func TestDropTakesOnlyColdPagesWithinItsRange(t *testing.T) {
	f := testenv.ColdFile(t, make([]byte, 6*Unit))
	fetch := func(off, n int64) {
		testenv.Eventually(t, "the pages arrive", func() bool {
			_ = hints.WillNeed(f, off, n)
			cached, _ := hints.Resident(f, off, n)
			return cached == n
		})
	}
	fetch(2*Unit, Unit)
	set := Note(f, 0)
	fetch(0, 6*Unit)

	want := []hints.Range{{Off: Unit, Len: Unit}, {Off: 3 * Unit, Len: 2 * Unit}}
	testenv.Eventually(t, "just the cold pages have left", func() bool {
		set.Drop(0, 0) // to the kernel, an empty range is the whole file
		set.Drop(Unit, 5*Unit)
		got, _ := hints.Absent(f, 0, 0)
		return slices.Equal(got, want)
	})
}
