package eviction

// entry describes the block in a slot. It holds no pointers, so the garbage
// collector never scans the table.
type entry struct {
	key          Key
	stamp        uint64 // when it joined its queue
	older, newer Slot
	queue        queueID
	priority     bool
	class        BlockClass
	credit       uint8  // earned by hits, under Auto and S3FIFO
	misses       uint8  // under Auto: how often it was missed while remembered
	used         uint64 // under Auto: when it was last used
}

type queueID uint8

const (
	queueCount      = 4
	none       Slot = -1
)

// A queue is a doubly linked list of slots, in the order of their stamps.
type queue struct {
	oldest, newest Slot // meaningless while len is 0
	len            int
}

// queues holds the entries and the lists that rules thread through them.
type queues struct {
	entries []entry
	free    []Slot
	queue   [queueCount]queue
	clock   uint64 // the latest stamp
}

// vacant returns a slot that is in no queue: the last one vacated, or a new one.
func (qs *queues) vacant() Slot {
	if last := len(qs.free) - 1; last >= 0 {
		s := qs.free[last]
		qs.free = qs.free[:last]
		return s
	}
	qs.entries = append(qs.entries, entry{})
	return Slot(len(qs.entries) - 1)
}

func (qs *queues) vacate(s Slot) {
	qs.unlink(s)
	qs.free = append(qs.free, s)
}

// push makes s, which is in no queue, the newest of a queue.
func (qs *queues) push(id queueID, s Slot) {
	qs.clock++
	qs.entries[s].stamp = qs.clock
	qs.link(id, s)
}

// requeue makes s, which is in some queue, the newest of a queue.
func (qs *queues) requeue(id queueID, s Slot) {
	qs.unlink(s)
	qs.push(id, s)
}

func (qs *queues) link(id queueID, s Slot) {
	q, e := &qs.queue[id], &qs.entries[s]
	e.queue, e.older, e.newer = id, none, none
	if q.len == 0 {
		q.oldest = s
	} else {
		e.older, qs.entries[q.newest].newer = q.newest, s
	}
	q.newest = s
	q.len++
}

func (qs *queues) unlink(s Slot) {
	e := &qs.entries[s]
	q := &qs.queue[e.queue]
	if e.older == none {
		q.oldest = e.newer
	} else {
		qs.entries[e.older].newer = e.newer
	}
	if e.newer == none {
		q.newest = e.older
	} else {
		qs.entries[e.newer].older = e.older
	}
	q.len--
}

// oldest returns the oldest slot of the first queue that has any, or none.
func (qs *queues) oldest(ids ...queueID) Slot {
	for _, id := range ids {
		if q := &qs.queue[id]; q.len > 0 {
			return q.oldest
		}
	}
	return none
}

// regroup merges all the queues by stamp and deals the slots out again.
func (qs *queues) regroup(home func(*entry) queueID) {
	var heads [queueCount]Slot
	for id := range heads {
		heads[id] = qs.oldest(queueID(id))
	}
	qs.queue = [queueCount]queue{}
	for {
		first := &heads[0]
		for id, s := range heads {
			if s != none && (*first == none || qs.entries[s].stamp < qs.entries[*first].stamp) {
				first = &heads[id]
			}
		}
		s := *first
		if s == none {
			return
		}
		*first = qs.entries[s].newer
		qs.link(home(&qs.entries[s]), s)
	}
}
