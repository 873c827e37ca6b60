package sweep

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/headstart/headstart/bench/internal/trial"
)

// A sweep keeps to its time in three ways. The size of a run is chosen so that
// all rows would fit if none were slower than plain reading. A row that is much
// slower, as a wrong setting on rclone is by a hundred times, is stopped and not
// run again. And no further run starts that would end after the deadline.

// errTooSlow ends a run that has passed the cut-off.
var errTooSlow = errors.New("too slow")

// slowFactor is how many times the time of plain reading a row may take.
const slowFactor = 2

// usefulSize is about the least in which the tuner can try several streams, and
// the start of a download is not most of the time.
const usefulSize = 64 << 20

// A budget bounds the time of an experiment. The zero value bounds nothing.
type budget struct {
	deadline time.Time // zero for none
	// grace is the least cut-off, so that a short pause of the machine stops no
	// short run. Zero means that no run is stopped.
	grace time.Duration
}

// newBudget starts the clock. A total of 0 sets no deadline.
func newBudget(total time.Duration, steps int) budget {
	if total == 0 {
		return budget{grace: time.Second}
	}
	total -= total / 32 // for cleaning up, and a last run that is longer than the one before
	// With this grace, a round of nothing but slow rows takes half of the time.
	return budget{time.Now().Add(total), min(time.Second, total/time.Duration(2*steps)+1)}
}

// allows reports whether something that takes so long would end in time.
func (b budget) allows(d time.Duration) bool {
	return b.deadline.IsZero() || time.Until(b.deadline) >= d
}

// cutOff returns after how long a run of r is stopped, or 0 for never. The rows
// that the others are compared with always run to their end.
func (e *experiment) cutOff(r *row) time.Duration {
	if e.budget.grace == 0 || r == e.baseline || r == &e.plainIO {
		return 0
	}
	plain := max(median(e.baseline), median(&e.plainIO)+median(&e.compute))
	return max(slowFactor*plain, e.budget.grace)
}

// givenUp reports whether r is too slow to run again. The defaults get a second
// try, so that one pause of the machine does not turn the advice against them.
func (e *experiment) givenUp(r *row) bool {
	return r.stopped > 1 || r.stopped == 1 && r != e.row(auto)
}

// timed runs work against the cut-off. In a row that has another, finished run, a
// stopped one is more likely the machine's fault, and the cut-off counts as its time.
func (e *experiment) timed(ctx context.Context, r *row, work func(context.Context) error) (took time.Duration, finished bool, err error) {
	cutOff := e.cutOff(r)
	if cutOff > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, cutOff, errTooSlow)
		defer cancel()
	}
	start := time.Now()
	err = work(ctx)
	switch {
	case err == nil || !errors.Is(context.Cause(ctx), errTooSlow):
		if err == nil && r.stopped > 0 {
			r.times, r.slowerThan, r.stopped = trial.Times{r.slowerThan}, 0, 0
		}
		return time.Since(start), err == nil, err
	case r.measured():
		r.times = append(r.times, cutOff)
	default:
		r.slowerThan = cutOff
		r.stopped++
	}
	return 0, false, nil
}

// sizeForBudget tries a run without prefetching, and finds how much that would
// read in its share of the time that is left.
func (in *input) sizeForBudget(ctx context.Context, b budget, steps int) (int64, error) {
	const (
		mib       = 1 << 20
		probeSize = 32 * mib
		preparing = 3       // runs that the preparations count as
		greatest  = 1 << 30 // more tells nothing new, and may not fit in the page cache
	)
	s, err := in.storage(ctx, probeSize)
	if err != nil {
		return 0, err
	}
	left, start := max(time.Until(b.deadline), 0), time.Now()
	file, err := s.cold(ctx)
	if err != nil {
		return 0, err
	}
	defer file.close()
	makingCold := time.Since(start)
	share := func(rounds int) time.Duration {
		whole := left / time.Duration(steps*rounds+preparing)
		return max(whole-makingCold, whole/2)
	}
	// Runs that are long enough to tell something are worth more than a third round.
	usual, longest := share(in.Runs), share(min(in.Runs, 2))
	probe, cancel := context.WithTimeout(ctx, min(longest, 2*time.Second))
	defer cancel()
	start = time.Now()
	reader, err := s.prefetcher(ctx, file, off)
	if err != nil {
		return 0, err
	}
	defer reader.Close() //nolint:errcheck // only stops the prefetcher
	// Hiding WriteTo leaves the deadline to the work, which looks at it between reads.
	if err := in.Work.do(probe, io.Discard, struct{ io.Reader }{reader}); err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return 0, err
	}
	rate := float64(reader.Stats().Bytes) / max(time.Since(start), 1).Seconds()
	fits := max(rate*usual.Seconds(), min(rate*longest.Seconds(), usefulSize))
	return max(int64(min(fits, greatest))/mib, 1) * mib, nil
}
