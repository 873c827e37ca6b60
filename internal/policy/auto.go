package policy

// Each pool has a queue of blocks on trial and a queue of settled ones.
const (
	trial   queueID = 0
	settled queueID = 2
)

// auto settles a block when it is used again sooner than the stalest settled block.
type auto struct {
	*Cache
	ghosts ghosts
}

func newAuto(c *Cache) *auto { return &auto{Cache: c, ghosts: newGhosts(2 * c.capacity)} }

func (r *auto) share() int { return max(r.capacity/2, r.protected.Blocks) }

func (r *auto) home(e *entry) queueID { return e.queue&settled + poolOf(e.priority) }

func (r *auto) age(e *entry) uint64 {
	if e.priority {
		return (r.clock - e.stamp) / 2
	}
	return r.clock - e.stamp
}

func (r *auto) stalest(stage queueID) Slot {
	n, p := r.oldest(stage+normalPool), r.oldest(stage+protectedPool)
	if p == none || r.protected.Blocks <= r.capacity/2 || n != none && r.age(&r.entries[n]) >= r.age(&r.entries[p]) {
		return n
	}
	return p
}

func (r *auto) place(s Slot, known bool) {
	e := &r.entries[s]
	stage := settled
	if r.queue[settled].len+r.queue[settled+protectedPool].len >= r.capacity-r.capacity/20 {
		if rival := r.stalest(settled); known && rival != none && r.age(e) < r.age(&r.entries[rival]) {
			r.requeue(trial+poolOf(r.entries[rival].priority), rival)
		} else {
			stage = trial
		}
	}
	r.push(stage+poolOf(e.priority), s)
}

func (r *auto) admit(s Slot) {
	past, known := r.ghosts.take(r.entries[s].key)
	r.entries[s].stamp = past.stamp
	r.place(s, known)
}

func (r *auto) hit(s Slot) {
	if q := r.entries[s].queue; q >= settled {
		r.requeue(q, s)
		return
	}
	r.unlink(s)
	r.place(s, true)
}

func (r *auto) victim(Block) Slot {
	s := r.stalest(trial)
	if s == none {
		s = r.stalest(settled)
	}
	r.ghosts.add(&r.entries[s])
	return s
}
