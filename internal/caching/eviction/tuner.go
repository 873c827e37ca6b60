package eviction

import "math"

// tuner moves Smax after every period, by the hit ratios of the two pools in it
// (Tsuchiya, Yamauchi and Taniguchi).
type tuner struct {
	Tuning
	capacity          int
	step              bool // HitRatioStep rather than HitRatio
	protected, normal tally
}

type tally struct{ accesses, hits int }

// shortfall returns how many more hits would have met the ratio. It is
// positive only if there were accesses and their ratio was lower.
func (t tally) shortfall(ratio float64) float64 {
	if t.accesses == 0 {
		return 0
	}
	return (ratio - float64(t.hits)/float64(t.accesses)) * float64(t.accesses)
}

func newTuner(cfg Config) *tuner {
	t := &tuner{Tuning: DefaultTuning(), capacity: cfg.Capacity, step: cfg.Kind == HitRatioStep}
	if cfg.Tuning != nil {
		t.Tuning = *cfg.Tuning
	}
	if t.Period == 0 {
		t.Period = cfg.Capacity
	}
	return t
}

// observe counts one access and returns the Smax that holds after it.
func (t *tuner) observe(priority, hit bool, smax int) int {
	pool := &t.normal
	if priority {
		pool = &t.protected
	}
	pool.accesses++
	if hit {
		pool.hits++
	}
	if t.protected.accesses+t.normal.accesses < t.Period {
		return smax
	}

	if raise := t.protected.shortfall(t.Alpha); raise > 0 {
		if t.step {
			raise = t.Raise * float64(t.capacity-smax)
		}
		smax += nearest(raise)
	} else if lower := t.normal.shortfall(t.Beta); lower > 0 {
		if t.step {
			lower = t.Lower * float64(smax)
		}
		smax -= nearest(lower)
	}
	t.protected, t.normal = tally{}, tally{}
	whole := float64(t.capacity)
	return min(max(smax, nearest(t.MinProtected*whole)), t.capacity-nearest(t.MinNormal*whole))
}

func nearest(blocks float64) int { return int(math.Round(blocks)) }
