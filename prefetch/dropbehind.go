package prefetch

import (
	"sync"

	"github.com/headstart/headstart/hints"
)

// dropUnit is the largest unit in which the kernel caches a file. It frees none
// that a request covers only in part.
const dropUnit = 2 * mib

// A dropper takes out of the page cache what reading a file brought in. A nil
// dropper does nothing.
type dropper struct {
	file hints.File
	cold []hints.Range // what was not cached at the start

	mu      sync.Mutex
	dropped int64 // the consumer's position when it last dropped, rounded down
	first   int   // cold[:first] lie wholly before dropped
}

func newDropper(file hints.File) *dropper {
	cold, known := hints.Absent(file, 0, 0)
	if !known {
		cold = []hints.Range{{Len: unknownSize}}
	}
	return &dropper{file: file, cold: cold}
}

func (d *dropper) dropBefore(pos int64) {
	if d == nil {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	pos -= pos % dropUnit
	if pos < d.dropped {
		d.dropped, d.first = pos, 0
	}
	for ; pos > d.dropped && d.first < len(d.cold); d.first++ {
		r := d.cold[d.first]
		if from, to := max(r.Off, d.dropped), min(r.Off+r.Len, pos); from < to {
			_ = hints.DontNeed(d.file, from, to-from)
		}
		if r.Off+r.Len > pos {
			break
		}
	}
	d.dropped = pos
}

// dropAll also catches what was read ahead and never consumed, and any page that
// the kernel was busy with the first time.
func (d *dropper) dropAll() {
	if d == nil {
		return
	}
	for _, r := range d.cold {
		_ = hints.DontNeed(d.file, r.Off, r.Len)
	}
}
