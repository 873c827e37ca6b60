package eviction

// ghosts remembers the latest blocks to be evicted, up to a limit.
type ghosts struct {
	queues
	slots map[Key]Slot
	limit int
}

func newGhosts(limit int) ghosts {
	return ghosts{slots: map[Key]Slot{}, limit: limit}
}

// add remembers a block, which must not be a ghost already.
func (g *ghosts) add(e *entry) {
	if len(g.slots) == g.limit {
		g.take(g.entries[g.oldest(0)].key)
	}
	s := g.vacant()
	g.entries[s], g.slots[e.key] = *e, s
	g.link(0, s)
}

// find returns what is known of a block, or nil.
func (g *ghosts) find(k Key) *entry {
	if s, ok := g.slots[k]; ok {
		return &g.entries[s]
	}
	return nil
}

// take forgets a block and returns what was known of it.
func (g *ghosts) take(k Key) (entry, bool) {
	s, ok := g.slots[k]
	if !ok {
		return entry{}, false
	}
	delete(g.slots, k)
	g.vacate(s)
	return g.entries[s], true
}
