package disk

// A pageCache knows which pages of one file are in memory or on their way.
type pageCache struct {
	all            []page
	ring           page // ring.newer is the oldest page, and ring.older the newest
	held, capacity int
}

type page struct {
	source       *request // what brings or brought it; nil if it is absent
	trigger      bool     // its first use starts the next read-ahead
	older, newer *page
}

func newPageCache(pages, capacity int) *pageCache {
	c := &pageCache{all: make([]page, pages), capacity: capacity}
	c.ring.older, c.ring.newer = &c.ring, &c.ring
	return c
}

func (c *pageCache) holds(index int) bool { return c.all[index].source != nil }

// nextAbsent returns the first absent page of [first, end), or else end.
func (c *pageCache) nextAbsent(first, end int) int {
	for first < end && c.holds(first) {
		first++
	}
	return first
}

// use makes a page the newest, evicting the oldest if it needs the room.
func (c *pageCache) use(index int, source *request) {
	p := &c.all[index]
	switch {
	case p.source != nil:
		p.unlink()
	case c.held < c.capacity:
		c.held++
	default:
		c.ring.newer.evict()
	}
	p.source, p.older, p.newer = source, c.ring.older, &c.ring
	p.older.newer, p.newer.older = p, p
}

func (c *pageCache) evictAll() {
	for ; c.held > 0; c.held-- {
		c.ring.newer.evict()
	}
}

func (p *page) evict() {
	p.unlink()
	*p = page{}
}

func (p *page) unlink() { p.older.newer, p.newer.older = p.newer, p.older }
