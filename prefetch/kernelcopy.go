package prefetch

import (
	"time"

	"github.com/headstart/headstart/internal/sys"
)

const (
	// kernelCopySize is long enough to hide the system call, and short enough for
	// progress reports and Close.
	kernelCopySize = 8 * mib
	// slowCopyRate is in bytes a second. A slower copy has waited for storage.
	slowCopyRate = 400e6
)

// A kernelCopy has the kernel copy from a file to a writer while copying is all the cost.
// Such a copy does not tell which side it has waited for. So after a slow one, ordinary
// reads take over for ever longer, and let the tuner see.
type kernelCopy struct {
	to          sys.RangeCopier // nil once it has declined
	resumeAt    int64
	lastSkipped int64
}

// next copies the next bytes of r, or none if they are to be read.
func (c *kernelCopy) next(r *Reader) (n int, err error) {
	if c.to == nil || r.src.raw == nil {
		return 0, nil
	}
	r.mu.Lock()
	pos, want := r.pos, min(r.src.size-r.pos, kernelCopySize)
	timed := !r.src.mayKeepStream || !r.lastRead.IsZero() // the first read shows the latency
	plain := r.allowance.mode == ModeOff && len(r.blocks) == 0 && r.err == nil && r.stopped() == nil
	r.mu.Unlock()
	if !plain || !timed || want <= smallFile || pos < c.resumeAt {
		return 0, nil
	}
	began := time.Now()
	if n, err = c.to.CopyRange(r.src.raw, pos, int(want)); n == 0 {
		c.to = nil
		return 0, err
	}
	waited := time.Since(began)
	if waited.Seconds() < float64(n)/slowCopyRate {
		waited, c.lastSkipped = 0, 0
	} else {
		c.lastSkipped = max(4*c.lastSkipped, kernelCopySize)
		c.resumeAt = pos + int64(n) + c.lastSkipped
	}
	r.advance(n, began, waited)
	return n, nil
}
