package policy

// ghosts remembers the latest blocks to be evicted, up to a limit.
type ghosts struct {
	queues
	slots map[Key]Slot
	free  []Slot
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
	var s Slot
	if last := len(g.free) - 1; last >= 0 {
		s, g.free = g.free[last], g.free[:last]
	} else {
		s, g.entries = Slot(len(g.entries)), append(g.entries, entry{})
	}
	g.entries[s], g.slots[e.key] = *e, s
	g.link(0, s)
}

// take forgets a block and returns what was known of it.
func (g *ghosts) take(k Key) (entry, bool) {
	s, ok := g.slots[k]
	if !ok {
		return entry{}, false
	}
	delete(g.slots, k)
	g.unlink(s)
	g.free = append(g.free, s)
	return g.entries[s], true
}
