package eviction

// ranked evicts from the lowest-ranked class of block, and within it the block
// that came first (Tsubosaki, Sugishita and Imai). With all ranks equal it is FIFO.
type ranked struct {
	*Cache
	rank [Index + 1]queueID
}

func byClass(c *Cache, headerFirst bool) ranked {
	if headerFirst {
		return ranked{c, [...]queueID{Data: 0, Index: 1, Header: 2}}
	}
	return ranked{c, [...]queueID{Data: 0, Header: 1, Index: 2}}
}

func (r ranked) home(e *entry) queueID { return r.rank[e.class] }
func (r ranked) admit(s Slot)          { r.push(r.home(&r.entries[s]), s) }
func (r ranked) hit(Slot)              {}
func (r ranked) victim(Block) Slot     { return r.oldest(0, 1, 2) }

// lru is FIFO in which a hit sends the block to the back of the line.
type lru struct{ ranked }

func (r lru) hit(s Slot) { r.requeue(0, s) }
