package prefetch

import "github.com/headstart/headstart/internal/coldpages"

// A dropper takes out of the page cache what reading a file brought in. A nil
// dropper does nothing.
type dropper struct {
	cold    *coldpages.Set
	dropped int64 // the consumer's position when it last dropped, rounded down
}

// dropBefore is for the consumer alone.
func (d *dropper) dropBefore(pos int64) {
	if d == nil {
		return
	}
	pos -= pos % coldpages.Unit
	d.cold.Drop(d.dropped, pos)
	d.dropped = pos
}

// dropAll also catches what was read ahead and never consumed, and any page that
// the kernel was busy with the first time.
func (d *dropper) dropAll() {
	if d != nil {
		d.cold.Drop(0, coldpages.End)
	}
}
