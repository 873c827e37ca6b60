package prefetch

import (
	"sync"

	"github.com/headstart/headstart/internal/sys/filestate"
)

// A dropper takes out of the page cache what reading a file brought in. It goes over
// each part twice, one unit apart, since a page that the kernel is busy with survives
// a request. A nil dropper does nothing.
type dropper struct {
	cold *filestate.ColdPages

	mu          sync.Mutex
	once, twice int64 // all before them has been dropped so often; twice <= once
}

func (d *dropper) dropBefore(pos int64) {
	if d == nil {
		return
	}
	d.revisit(pos) // after a Seek backwards
	pos -= pos % filestate.CacheUnit
	d.mu.Lock()
	from, due := d.twice, pos > d.once
	if due {
		d.once, d.twice = pos, d.once
	}
	d.mu.Unlock()
	if due {
		d.cold.Drop(from, pos)
	}
}

// revisit notes that pages from off on may have come back, as they do when the
// consumer has overtaken a read ahead.
func (d *dropper) revisit(off int64) {
	if d == nil {
		return
	}
	off -= off % filestate.CacheUnit
	d.mu.Lock()
	defer d.mu.Unlock()
	d.once, d.twice = min(d.once, off), min(d.twice, off)
}

// dropAll also catches what was read ahead and never consumed.
func (d *dropper) dropAll() {
	if d != nil {
		d.cold.Drop(0, filestate.End)
	}
}
