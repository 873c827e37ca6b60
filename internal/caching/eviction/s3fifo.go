package eviction

const (
	s3Probation queueID = iota
	s3Main

	s3MaxCredit = 3
)

// s3fifo is S3-FIFO, which knows nothing of directories. New blocks wait in a
// probation queue of a tenth of the cache. Those used there, or missed again
// soon after leaving it, enter the main queue, where each use buys another lap.
type s3fifo struct {
	*Cache
	ghosts ghosts
}

func newS3FIFO(c *Cache) *s3fifo {
	return &s3fifo{Cache: c, ghosts: newGhosts(c.capacity - c.capacity/10)}
}

func (r *s3fifo) home(e *entry) queueID { return e.queue }

func (r *s3fifo) admit(s Slot) {
	if _, ok := r.ghosts.take(r.entries[s].key); ok {
		r.push(s3Main, s)
	} else {
		r.push(s3Probation, s)
	}
}

func (r *s3fifo) hit(s Slot) {
	e := &r.entries[s]
	e.credit = min(e.credit+1, s3MaxCredit)
}

func (r *s3fifo) victim(Block) Slot {
	for {
		s := r.oldest(s3Main, s3Probation)
		if r.queue[s3Probation].len >= max(r.capacity/10, 1) {
			s = r.oldest(s3Probation)
		}
		switch e := &r.entries[s]; {
		case e.credit == 0:
			if e.queue == s3Probation {
				r.ghosts.add(e)
			}
			return s
		case e.queue == s3Probation:
			e.credit = 0
		default:
			e.credit--
		}
		r.requeue(s3Main, s)
	}
}
