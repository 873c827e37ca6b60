package cache

import "github.com/headstart/headstart/internal/policy"

// Stats is a snapshot of a cache. Counts run from its creation.
type Stats struct {
	Capacity  int64 // the bytes that the cache can hold
	BlockSize int
	// Smax is the cap on the protected pool in bytes, or Capacity if the policy
	// has none. Under PolicyAuto, unless it was set, it is the pool's present share.
	Smax int64

	// Every policy counts the two pools apart, even if it treats them alike.
	// Protected.Bytes is Scur.
	Protected, Normal PoolStats

	SourceReads int64 // requests made to the source to fill blocks, listings included
	SourceBytes int64 // the bytes that they brought
}

// PoolStats describes the blocks, of files and of listings, in one pool.
//
// A reader that takes a block in several consecutive pieces has used it once.
// One that waits for another's miss counts as neither a hit nor a miss.
type PoolStats struct {
	Bytes                   int64 // held now, in whole blocks
	Hits, Misses, Evictions int64 // in blocks
}

// Stats returns the cache's state. It pauses readers for a moment.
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

func (s *store) inBytes(p policy.PoolStats) PoolStats {
	return PoolStats{int64(p.Blocks) * s.blockSize, p.Hits, p.Misses, p.Evictions}
}
