package prefetch

import (
	"time"

	"github.com/headstart/headstart/hints"
	"github.com/headstart/headstart/internal/sys"
)

// kernelCopySize is long enough to hide the two system calls, and short enough for
// progress reports and Close.
const kernelCopySize = 2 * mib

// copyInKernel has the kernel copy the next bytes to w, if they are in the page cache
// already. There is then nothing to read ahead, and copying is all the cost. It reports
// whether w may take more in this way later.
func (r *Reader) copyInKernel(w sys.RangeCopier) (n int, again bool, err error) {
	r.mu.Lock()
	pos, want := r.pos, min(r.src.size-r.pos, kernelCopySize)
	free := r.allowance.mode == ModeOff && len(r.blocks) == 0 && !r.preparing && r.err == nil && r.stopped() == nil
	r.mu.Unlock()
	if want <= smallFile || !free {
		return 0, want > smallFile, nil
	}
	// A caller that may not ask about the cache does as cat does, but only on a local disk.
	if cached, known := hints.Resident(r.src.raw, pos, want); known && cached < want || !known && r.src.mayKeepStream {
		return 0, known, nil
	}
	began := time.Now()
	if n, err = w.CopyRange(r.src.raw, pos, int(want)); n > 0 {
		r.advance(n, began, 0)
	}
	return n, n > 0, err
}
