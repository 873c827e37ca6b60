package cache

import "github.com/headstart/headstart/internal/caching/eviction"

// A Policy names a way to choose the block to evict when the
// cache is full. The package comment explains the pools, Scur and Smax.
type Policy string

// The policies. All but [PolicyAuto] are well-known or published methods, whose
// rules will not change. The package comment lists the papers.
const (
	// PolicyAuto needs no parameter. It favours the protected pool, resists
	// scans in both pools, and adapts the split between them to their use.
	//
	// While no Smax is set and the protected pool fills at most half the cache,
	// a block of that pool is evicted only for a normal block that has been
	// missed three times before and was used more recently than it. So one
	// pass over data that has not been missed that often evicts none of the
	// pool. How it decides otherwise may change between releases.
	PolicyAuto Policy = "auto"

	// PolicyLRU evicts the block that was used longest ago, in either pool.
	PolicyLRU Policy = "lru"

	// PolicyFIFO evicts the block that was cached first, in either pool.
	PolicyFIFO Policy = "fifo"

	// PolicyClass is like PolicyFIFO, but evicts all the data of files before
	// any directory listing. The method is by Tsubosaki, Sugishita and Imai.
	PolicyClass Policy = "class"

	// PolicyDirectory is like PolicyLRU, but evicts from the protected pool
	// only when the normal pool is empty. So it can starve the normal pool.
	// The method is by Kotoge, Tabata and Taniguchi.
	PolicyDirectory Policy = "directory"

	// PolicyFixed is like PolicyDirectory while Scur is under Smax. At Smax it
	// evicts from the pool of the new block, and above it from the protected
	// pool. Smax is half the cache until it is set. The method is by Tsuchiya,
	// Tabata and Taniguchi.
	PolicyFixed Policy = "fixed"

	// PolicyHitRatio is like PolicyFixed, with an Smax that starts at zero and
	// moves by as many blocks as a pool lacked hits. See Tuning. The method is
	// by Tsuchiya, Yamauchi and Taniguchi.
	PolicyHitRatio Policy = "hit-ratio"

	// PolicyHitRatioStep is like PolicyHitRatio, but moves Smax in steps that
	// do not depend on how many hits were lacking.
	PolicyHitRatioStep Policy = "hit-ratio-step"
)

// Policies returns a new slice of every policy, [PolicyAuto] first.
func Policies() []Policy {
	return []Policy{
		PolicyAuto, PolicyLRU, PolicyFIFO, PolicyClass,
		PolicyDirectory, PolicyFixed, PolicyHitRatio, PolicyHitRatioStep,
	}
}

// Tuning holds the parameters of [PolicyHitRatio] and [PolicyHitRatioStep].
// After each period they raise Smax if the protected pool's hit ratio in that
// period was under Alpha, or else lower it if the normal pool's was under Beta.
//
// All fields but Period lie between 0 and 1. Their zero is a value like any
// other, so start from [DefaultTuning]. The letters are the published names.
type Tuning struct {
	// Period (ω) is the number of block accesses in a period. Zero means as
	// many as the cache can hold blocks.
	Period int

	// Alpha (α) is the hit ratio wanted of the protected pool, and Beta (β)
	// that wanted of the normal pool.
	Alpha, Beta float64

	// MinProtected (M) is the least Smax, and MinNormal (N) the least that
	// Smax leaves to the normal pool. Both are shares of the cache, and they
	// may add up to at most 1.
	MinProtected, MinNormal float64

	// Raise (x) and Lower (y) are the steps of PolicyHitRatioStep. Smax rises
	// by the share Raise of the rest of the cache, and falls by the share
	// Lower of itself.
	Raise, Lower float64
}

// DefaultTuning returns the published parameters: Period 0, Alpha 0.95,
// Beta 0.85, MinProtected 0.3, MinNormal 0.1, Raise 0.1 and Lower 0.3.
func DefaultTuning() Tuning { return Tuning(eviction.DefaultTuning()) }
