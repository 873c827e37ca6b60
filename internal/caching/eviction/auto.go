package eviction

// The published policies divide the cache with one number, Smax, and run LRU on
// each side. That fails twice. A scan flushes the normal pool whatever its size,
// and any Smax is wrong for some workload: too high starves the normal pool, too
// low protects nothing.
//
// So auto has no cap. It follows S3-FIFO, in which blocks earn their places,
// and pays priority blocks better:
//
//	miss --> trial (4%) -- used enough --> main -----+  a credit buys another lap
//	           |                            ^  |  ^--+
//	           v        missed again soon   |  |
//	         ghosts ------------------------+  |
//	           ^-------------------------------+  out of credit
//
// A scan passes through the trial stage alone. In the main stage a hit earns
// a normal block one credit and a priority block two, so the split between the
// pools follows what each is worth.
//
// While the protected pool fills at most half the cache it is also shielded:
// victims come from the normal pool. Were that absolute, idle priority blocks
// could starve a busy normal pool. So one kind of block may evict a priority block:
// one that has been missed provenMisses times, and whose previous use is more recent
// than the last use of the priority block. One pass over new data brings none.
//
// Time is counted in misses. A run of hits therefore soon writes nothing, and
// readers on several cores do not fight over the entries.
type auto struct {
	*Cache
	ghosts  ghosts
	now     uint64 // misses so far
	smaxSet bool   // Smax was set, and divides the pools in place of the shield

	trialSize int
	soon      uint64 // a ghost that returns within so many misses skips the trial
}

// A block's queue is its stage plus its pool. Within a stage, the stamps order the two pools as one.
const (
	trialStage queueID = 0
	mainStage  queueID = 2
)

func stageOf(e *entry) queueID { return e.queue & mainStage }

const (
	// The trial stage is one part in trialShare of the cache. That trades patience
	// with new blocks against room for loops that almost fit.
	trialShare = 25
	// maxHits is how many hits' worth of credit a block can save. More holds loops
	// better but is slower to forget.
	maxHits = 3
	// provenMisses is how often a block must have been missed before it may evict a shielded one.
	provenMisses = 3
	// ghostsPerBlock trades memory against the length of the loops that can prove themselves.
	ghostsPerBlock = 2

	// always is later than any time.
	always = ^uint64(0)
)

func newAuto(c *Cache) *auto {
	return &auto{
		Cache:     c,
		ghosts:    newGhosts(ghostsPerBlock * c.capacity),
		trialSize: max(c.capacity/trialShare, 1),
		soon:      uint64(c.capacity - c.capacity/10), // the length of S3-FIFO's memory
	}
}

// share is what stands for Smax in the statistics.
func (r *auto) share() int {
	if r.smaxSet {
		return r.smax
	}
	return max(r.capacity/2, r.protected.Blocks)
}

func (r *auto) home(e *entry) queueID { return stageOf(e) + poolOf(e.priority) }

func (r *auto) admit(s Slot) {
	r.now++
	e := &r.entries[s]
	ghost, known := r.ghosts.take(e.key)
	e.used, e.misses = r.now, min(ghost.misses+1, provenMisses)
	stage := trialStage
	if known && r.now-ghost.stamp < r.soon {
		stage = mainStage
	}
	r.push(stage+poolOf(e.priority), s)
}

func (r *auto) hit(s Slot) {
	e := &r.entries[s]
	pay := uint8(1)
	if e.priority {
		pay = 2
	}
	if credit := min(e.credit+pay, maxHits*pay); credit != e.credit || e.used != r.now {
		e.credit, e.used = credit, r.now
	}
}

// exposure says which blocks may be evicted.
type exposure struct {
	normal         bool
	priorityBefore uint64 // priority blocks last used before this time; 0 for none
}

// expose decides which blocks may give way to an incoming one.
func (r *auto) expose(incoming Block) exposure {
	scur := r.protected.Blocks
	switch {
	case r.smaxSet:
		if r.normal.Blocks == 0 || (scur > 0 && r.overCap(incoming)) {
			return exposure{priorityBefore: always}
		}
	case scur > r.capacity/2: // too large for the shield
		return exposure{normal: true, priorityBefore: always}
	case !incoming.Priority:
		if ghost := r.ghosts.find(incoming.Key); ghost != nil && ghost.misses >= provenMisses {
			return exposure{normal: true, priorityBefore: ghost.used}
		}
	}
	return exposure{normal: true}
}

// first returns the oldest block of a stage in the exposed pools, and how many they have there.
func (r *auto) first(stage queueID, x exposure) (s Slot, blocks int) {
	s = none
	if x.normal {
		s, blocks = r.oldest(stage+normalPool), r.queue[stage+normalPool].len
	}
	if q := &r.queue[stage+protectedPool]; x.priorityBefore > 0 && q.len > 0 {
		if s == none || r.entries[q.oldest].stamp < r.entries[s].stamp {
			s = q.oldest
		}
		blocks += q.len
	}
	return s, blocks
}

// victim looks at the oldest block on trial, or at the oldest in the main stage while the
// trial stage is under its size. It spends that block's credit, until it finds one without.
func (r *auto) victim(incoming Block) Slot {
	x := r.expose(incoming)
	for {
		s, onTrial := r.first(trialStage, x)
		if onTrial < r.trialSize {
			if older, _ := r.first(mainStage, x); older != none {
				s = older
			}
		}
		e := &r.entries[s]
		switch {
		case e.credit == 0 && e.priority && e.used >= x.priorityBefore:
			x.priorityBefore = 0 // the shield holds
			r.requeue(e.queue, s)
		case e.credit == 0 || r.failsTrial(e, onTrial):
			ghost := *e
			ghost.stamp = r.now
			r.ghosts.add(&ghost)
			return s
		case stageOf(e) == trialStage: // passed
			e.credit = 0
			r.requeue(e.queue+mainStage, s)
		default:
			e.credit--
			r.requeue(e.queue, s)
		}
	}
}

// failsTrial reports whether a block that has had hits is evicted all the same.
// A short trial sees mostly bursts, as when a file is read and at once read again.
// So when passing would push another block out, a normal block needs full credit.
func (r *auto) failsTrial(e *entry, onTrial int) bool {
	return e.queue == trialStage+normalPool && e.credit < maxHits && onTrial <= 2*r.trialSize
}
