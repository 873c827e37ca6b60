package eviction

const (
	normalPool queueID = iota
	protectedPool
)

func poolOf(priority bool) queueID {
	if priority {
		return protectedPool
	}
	return normalPool
}

// directory keeps two pools in LRU order, and evicts from the protected one
// only when the normal one is empty (Kotoge, Tabata and Taniguchi).
type directory struct{ *Cache }

func (r directory) home(e *entry) queueID { return poolOf(e.priority) }
func (r directory) admit(s Slot)          { r.push(r.home(&r.entries[s]), s) }
func (r directory) hit(s Slot)            { r.requeue(r.entries[s].queue, s) }
func (r directory) victim(Block) Slot     { return r.oldest(normalPool, protectedPool) }

// capped is directory with a cap, Smax, on the size of the protected pool, Scur
// (Tsuchiya, Tabata and Taniguchi).
type capped struct{ directory }

func (r capped) victim(incoming Block) Slot {
	if r.overCap(incoming) {
		return r.oldest(protectedPool, normalPool)
	}
	return r.oldest(normalPool, protectedPool)
}

// overCap reports whether Smax asks for a victim from the protected pool.
func (c *Cache) overCap(incoming Block) bool {
	scur := c.protected.Blocks
	return scur > c.smax || (scur == c.smax && incoming.Priority)
}
