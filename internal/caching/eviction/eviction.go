// Package eviction decides which blocks a cache keeps: block keys in, victims out.
// It holds no data and does no I/O, so experiments replay the code that the cache runs.
//
// A replay needs only New, Access and Stats. A real cache splits Access into
// Lookup, Hit and Admit, and keeps each block's bytes under its Slot.
package eviction

// Key identifies a block.
type Key struct {
	File  uint64
	Index int64 // the block's position in the file
}

// BlockClass is what a block holds. Only the Class policy looks at it.
type BlockClass uint8

// The classes of block.
const (
	Data   BlockClass = iota
	Header            // a stat result
	Index             // a directory listing
)

// Block is a block as the policies see it.
type Block struct {
	Key      Key
	Priority bool // its file is in a priority directory
	Class    BlockClass
}

// Slot is where a block lives for as long as it is cached: a number from 0 up
// to the capacity. New numbers are handed out in order, and only when no old one is free.
type Slot int32

// PoolStats counts the priority blocks, or the others. Every policy keeps
// these counts, whether or not it treats the two kinds differently.
type PoolStats struct {
	Blocks                  int // cached now; for the protected pool this is Scur
	Hits, Misses, Evictions int64
}

// Stats is a snapshot of a Cache.
type Stats struct {
	Protected, Normal PoolStats
	// Smax is the cap on the protected pool in blocks: the capacity if the
	// policy has none, and under Auto the share that the pool has earned.
	Smax int
}

// A rule is one policy. It keeps every cached block in one of its queues.
type rule interface {
	// admit queues a new block.
	admit(s Slot)
	// hit notes a use of a queued block. It must not allocate.
	hit(s Slot)
	// victim picks the block that makes way for incoming in a full cache.
	victim(incoming Block) Slot
	// home returns the queue for a block whose priority has just changed.
	home(e *entry) queueID
}

// Cache is the state of one policy. Its memory grows with the blocks admitted.
// Calls must not overlap, except that Lookup may run beside Lookup, Hit and Stats.
type Cache struct {
	slots    map[Key]Slot
	capacity int
	ownSmax  int // Fixed's cap until another is set
	rule     rule
	tuner    *tuner // nil unless Smax follows hit ratios

	_ [64]byte // keeps what Hit writes off the cache line that Lookup reads

	queues
	smax              int
	protected, normal PoolStats
}

// New returns an empty cache.
func New(cfg Config) (*Cache, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	c := &Cache{slots: map[Key]Slot{}, capacity: cfg.Capacity, smax: cfg.Capacity}
	switch cfg.Kind {
	case Auto:
		c.rule = newAuto(c)
	case LRU:
		c.rule = lru{ranked{Cache: c}}
	case FIFO:
		c.rule = ranked{Cache: c}
	case Class:
		c.rule = byClass(c, cfg.HeaderFirst)
	case Directory:
		c.rule = directory{c}
	case Fixed:
		c.ownSmax = min(cfg.Smax, cfg.Capacity)
		c.rule, c.smax = capped{directory{c}}, c.ownSmax
	case HitRatio, HitRatioStep:
		c.rule, c.smax, c.tuner = capped{directory{c}}, 0, newTuner(cfg)
	case S3FIFO:
		c.rule = newS3FIFO(c)
	}
	return c, nil
}

// Access uses a block, admitting it if need be, and reports whether it was cached.
// A cached block keeps its class and priority; see Reclassify.
func (c *Cache) Access(b Block) (hit bool) {
	s, hit := c.Lookup(b.Key)
	if hit {
		c.Hit(s)
	} else {
		c.Admit(b)
	}
	return hit
}

// Lookup finds a block without counting as a use of it.
func (c *Cache) Lookup(k Key) (Slot, bool) {
	s, ok := c.slots[k]
	return s, ok
}

// KeyOf returns the key of the block in s.
func (c *Cache) KeyOf(s Slot) Key { return c.entries[s].key }

// Hit records a use of the block in s. It allocates nothing.
func (c *Cache) Hit(s Slot) {
	priority := c.entries[s].priority
	c.pool(priority).Hits++
	c.rule.hit(s)
	if c.tuner != nil {
		c.smax = c.tuner.observe(priority, true, c.smax)
	}
}

// Admit records a miss on b, which must not be cached, and gives it a slot.
// If the cache was full, that is the slot of the victim.
func (c *Cache) Admit(b Block) (s Slot, victim Key, evicted bool) {
	if len(c.slots) == c.capacity {
		e := &c.entries[c.rule.victim(b)]
		victim, evicted = e.key, true
		c.pool(e.priority).Evictions++
		c.Remove(victim)
	}
	s = c.vacant()
	c.entries[s] = entry{key: b.Key, priority: b.Priority, class: b.Class}
	c.slots[b.Key] = s
	pool := c.pool(b.Priority)
	pool.Blocks++
	pool.Misses++
	c.rule.admit(s)
	if c.tuner != nil {
		c.smax = c.tuner.observe(b.Priority, false, c.smax)
	}
	return s, victim, evicted
}

// Remove forgets a block, as when its file is deleted, and reports whether it was cached.
func (c *Cache) Remove(k Key) bool {
	s, ok := c.slots[k]
	if ok {
		delete(c.slots, k)
		c.vacate(s)
		c.pool(c.entries[s].priority).Blocks--
	}
	return ok
}

// Reclassify asks anew whether each cached block has priority. A block that
// changes pools takes the place in its new pool that its age gives it.
func (c *Cache) Reclassify(priority func(Key) bool) {
	for _, s := range c.slots {
		if e := &c.entries[s]; priority(e.key) != e.priority {
			c.pool(e.priority).Blocks--
			e.priority = !e.priority
			c.pool(e.priority).Blocks++
		}
	}
	c.regroup(c.rule.home)
}

// SetSmax sets the cap on the protected pool and reports whether the policy has
// one to set. It evicts nothing by itself. The hit-ratio policies go on from the
// new value, and Auto keeps to it.
//
// A negative cap leaves the choice to the policy: Auto adapts again, Fixed returns
// to Config.Smax, and the hit-ratio policies, which never stopped, go on as they were.
func (c *Cache) SetSmax(blocks int) bool {
	switch r := c.rule.(type) {
	case *auto:
		r.smaxSet = blocks >= 0
	case capped:
	default:
		return false
	}
	if blocks >= 0 {
		c.smax = min(blocks, c.capacity)
	} else if c.tuner == nil {
		c.smax = c.ownSmax
	}
	return true
}

// Stats returns the counts so far.
func (c *Cache) Stats() Stats {
	st := Stats{Protected: c.protected, Normal: c.normal, Smax: c.smax}
	if a, ok := c.rule.(*auto); ok {
		st.Smax = a.share()
	}
	return st
}

func (c *Cache) pool(priority bool) *PoolStats {
	if priority {
		return &c.protected
	}
	return &c.normal
}
