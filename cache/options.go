package cache

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/policy"
)

// Options configures a cache. The zero value works well.
type Options struct {
	// Size is the budget in bytes. Zero means 256 MiB. Every file takes whole blocks.
	Size int64
	// BlockSize is the unit of caching, from 512 bytes to 16 MiB. Zero means 8 KiB.
	// With smaller blocks, bookkeeping takes part of a large budget.
	BlockSize int
	// Policy picks the blocks to evict. Empty means PolicyAuto.
	Policy Policy
	// PriorityDirs are given to [FS.AddPriorityDir].
	PriorityDirs []string
	// Smax, if not zero, is given to [FS.SetSmax].
	Smax int64
	// Tuning holds the parameters of PolicyHitRatio and PolicyHitRatioStep. Nil means DefaultTuning.
	Tuning *Tuning
	// MaxIdleFiles is how many files are kept open, for a few seconds, after their
	// last reader has closed them. Zero means 128. A negative number means none,
	// which suits a program that deletes what it has read.
	MaxIdleFiles int
}

// Policy names a way to choose the block that makes room for a new one.
// Blocks of files in priority directories form the protected pool, of size
// Scur, and all others the normal pool.
type Policy string

const (
	// PolicyAuto favours the protected pool, resists scans and adapts the split between
	// the pools. While priority blocks fill at most half the cache, one gives way
	// only to a block that has been missed three times lately and was used more
	// recently than itself, so a scan evicts none. See also [FS.SetSmax].
	PolicyAuto Policy = "auto"
	// PolicyLRU evicts the block that was used longest ago, in whichever pool.
	PolicyLRU Policy = "lru"
	// PolicyFIFO evicts the block that was cached first, in whichever pool.
	PolicyFIFO Policy = "fifo"
	// PolicyClass is PolicyFIFO that evicts file data before any directory listing.
	PolicyClass Policy = "class"
	// PolicyDirectory is PolicyLRU that evicts from the protected pool only when the normal pool is empty.
	PolicyDirectory Policy = "directory"
	// PolicyFixed is PolicyDirectory with a cap, Smax, on Scur. It is half the cache until it is set.
	PolicyFixed Policy = "fixed"
	// PolicyHitRatio is PolicyFixed with an Smax that moves by the number of hits that a pool lacked.
	PolicyHitRatio Policy = "hit-ratio"
	// PolicyHitRatioStep is PolicyFixed with an Smax that moves in steps when a pool lacks hits.
	PolicyHitRatioStep Policy = "hit-ratio-step"
)

// Policies returns every policy, PolicyAuto first.
func Policies() []Policy {
	return []Policy{PolicyAuto, PolicyLRU, PolicyFIFO, PolicyClass, PolicyDirectory, PolicyFixed, PolicyHitRatio, PolicyHitRatioStep}
}

// Tuning holds the parameters of PolicyHitRatio and PolicyHitRatioStep. After each period
// they raise Smax if the protected pool's hit ratio was under Alpha, or else lower
// it if the normal pool's was under Beta. All fields but Period lie between 0 and 1,
// and their zero is no default: start from [DefaultTuning].
type Tuning struct {
	Period       int     // ω: block accesses in a period; 0 means as many as the cache has blocks
	Alpha        float64 // α: the hit ratio wanted of the protected pool
	Beta         float64 // β: the hit ratio wanted of the normal pool
	MinProtected float64 // M: the least Smax, as a share of the cache
	MinNormal    float64 // N: the share of the cache that Smax leaves to the normal pool
	Raise        float64 // x: PolicyHitRatioStep raises Smax by this share of the rest of the cache
	Lower        float64 // y: PolicyHitRatioStep lowers Smax by this share of itself
}

// DefaultTuning returns the published parameters: α = 0.95, β = 0.85, M = 0.3, N = 0.1, x = 0.1, y = 0.3.
func DefaultTuning() Tuning { return Tuning(policy.DefaultTuning()) }

const (
	defaultSize      = 256 << 20
	defaultBlockSize = 8 << 10
	defaultIdleFiles = 128
	minBlockSize     = 512
	maxBlockSize     = 16 << 20

	// blockOverhead is the most heap that a block costs, with the collector's
	// headroom, when every block is a file of its own.
	blockOverhead = 1280
)

func (o Options) withDefaults() Options {
	o.Size = cmp.Or(o.Size, defaultSize)
	o.BlockSize = cmp.Or(o.BlockSize, defaultBlockSize)
	o.Policy = cmp.Or(o.Policy, PolicyAuto)
	o.MaxIdleFiles = max(cmp.Or(o.MaxIdleFiles, defaultIdleFiles), 0)
	return o
}

// capacity returns the number of blocks. Small blocks are fewer than the budget
// would hold if their bookkeeping came to more than 15% of it plus 16 MiB.
func (o Options) capacity() int {
	block := int64(o.BlockSize)
	size := min(o.Size, block*policy.MaxCapacity)
	return int(min(size/block, (size+size*3/20+16<<20)/(block+blockOverhead)))
}

func (o Options) newPolicy() (*policy.Cache, error) {
	switch {
	case o.BlockSize < minBlockSize || o.BlockSize > maxBlockSize:
		return nil, fmt.Errorf("a block size of %d bytes is not between 512 bytes and 16 MiB", o.BlockSize)
	case o.Size < int64(o.BlockSize):
		return nil, fmt.Errorf("a size of %d bytes is less than one block of %d", o.Size, o.BlockSize)
	case o.Smax < 0:
		return nil, fmt.Errorf("an Smax of %d bytes is negative", o.Smax)
	case !slices.Contains(Policies(), o.Policy):
		var known []string
		for _, p := range Policies() {
			known = append(known, string(p))
		}
		return nil, fmt.Errorf("unknown policy %q: want one of %s", o.Policy, strings.Join(known, ", "))
	}
	kind, err := policy.Parse(string(o.Policy))
	if err != nil {
		return nil, err
	}
	cfg := policy.Config{Kind: kind, Capacity: o.capacity(), Tuning: (*policy.Tuning)(o.Tuning)}
	cfg.Smax = cfg.Capacity / 2
	return policy.New(cfg)
}
