package cache

import "github.com/headstart/headstart/internal/caching/eviction"

// Stats is a snapshot of a cache. Its counts run from [New].
type Stats struct {
	// Capacity is how many bytes the cache can hold: a whole number of blocks,
	// and at most [Options.Size].
	Capacity int64

	// BlockSize is the size of a block in bytes.
	BlockSize int

	// Smax is the cap on the protected pool in bytes, or Capacity if the
	// policy has none. [PolicyAuto] has none until one is set, and reports the
	// pool's present share: half the cache, or Scur if that is more.
	Smax int64

	// Protected and Normal describe the pools, which are counted apart even
	// under a policy that treats them alike. Protected.Bytes is Scur.
	Protected, Normal PoolStats

	// SourceReads counts the requests made of the source to fill blocks,
	// listings included, and SourceBytes the bytes that they brought. Files
	// that cannot be cached are not counted.
	SourceReads, SourceBytes int64
}

// PoolStats describes the blocks, of files and of listings, in one pool.
type PoolStats struct {
	// Bytes is what the pool holds now, in whole blocks.
	Bytes int64

	// Hits and Misses count the uses of blocks that were cached and of those
	// that had to be fetched. A reader that takes a block in several
	// consecutive pieces has used it once. One that waits for another's miss
	// counts as neither.
	Hits, Misses int64

	// Evictions counts the blocks that gave way to others, and not those that
	// were dropped because their file had changed.
	Evictions int64
}

// Stats returns the cache's state. It pauses readers for a moment, and also
// works after [FS.Close].
func (c *FS) Stats() Stats {
	s := c.store
	s.lockAll()
	defer s.unlockAll()
	now := s.policy.Stats()
	return Stats{
		Capacity:    int64(s.capacity) * s.blockSize,
		BlockSize:   int(s.blockSize),
		Smax:        int64(now.Smax) * s.blockSize,
		Protected:   s.inBytes(now.Protected),
		Normal:      s.inBytes(now.Normal),
		SourceReads: s.sourceReads.Load(),
		SourceBytes: s.sourceBytes.Load(),
	}
}

func (s *store) inBytes(p eviction.PoolStats) PoolStats {
	return PoolStats{Bytes: int64(p.Blocks) * s.blockSize, Hits: p.Hits, Misses: p.Misses, Evictions: p.Evictions}
}
