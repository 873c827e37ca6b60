package cache

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/headstart/headstart/internal/caching/eviction"
)

// Options configure a cache. The zero value works well.
type Options struct {
	// Size is the budget in bytes. Zero means 256 MiB. Bookkeeping comes on
	// top, and where it would come to more than about 15%, as with small
	// blocks, the cache holds less: see [Stats.Capacity].
	Size int64

	// BlockSize is the unit of caching in bytes, from 512 to 16 MiB. Zero
	// means 8 KiB. Every file takes whole blocks.
	BlockSize int

	// Policy picks the blocks to evict. Empty means [PolicyAuto].
	Policy Policy

	// PriorityDirs are the first priority directories, in the form that
	// [FS.AddPriorityDir] takes. Each must exist.
	PriorityDirs []string

	// Smax is the cap on the protected pool in bytes, as for [FS.SetSmax].
	// Zero leaves it to the policy. It must not be negative.
	Smax int64

	// Tuning holds the parameters of [PolicyHitRatio] and
	// [PolicyHitRatioStep]. Nil means [DefaultTuning].
	Tuning *Tuning

	// MaxIdleFiles is how many files are kept open for a few seconds after
	// their last reader has closed them, which makes opening them again
	// cheaper. Zero means 128. A negative number means none, which suits a
	// program that deletes what it has read. Blocks stay cached either way.
	MaxIdleFiles int
}

const (
	defaultSize      = 256 << 20
	defaultBlockSize = 8 << 10
	defaultIdleFiles = 128
	minBlockSize     = 512
	maxBlockSize     = 16 << 20

	// blockOverhead is the most heap that a block costs, with the collector's
	// headroom, when every block is a file of its own.
	blockOverhead = 1280
	// Bookkeeping may exceed the budget by this share of it, plus this many bytes.
	overheadPercent   = 15
	overheadAllowance = 16 << 20
)

func (o Options) withDefaults() Options {
	o.Size = cmp.Or(o.Size, defaultSize)
	o.BlockSize = cmp.Or(o.BlockSize, defaultBlockSize)
	o.Policy = cmp.Or(o.Policy, PolicyAuto)
	o.MaxIdleFiles = max(cmp.Or(o.MaxIdleFiles, defaultIdleFiles), 0)
	return o
}

// capacity returns the number of blocks. Small blocks are fewer than the budget
// would hold if their bookkeeping came to more than is allowed.
func (o Options) capacity() int {
	block := int64(o.BlockSize)
	size := min(o.Size, block*eviction.MaxCapacity)
	allowed := size + size*overheadPercent/100 + overheadAllowance
	return int(min(size/block, allowed/(block+blockOverhead)))
}

func (o Options) newPolicy() (*eviction.Cache, error) {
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
	kind, err := eviction.Parse(string(o.Policy))
	if err != nil {
		return nil, err
	}
	cfg := eviction.Config{Kind: kind, Capacity: o.capacity(), Tuning: (*eviction.Tuning)(o.Tuning)}
	cfg.Smax = cfg.Capacity / 2
	return eviction.New(cfg)
}
