package gzfile

import "sync"

// claims counts the unreported jobs that may make or remove each name. A job
// that shares a name with an earlier one, as in "-d a.gz.gz a.gz", has to wait
// for it. This keeps the outcome sequential. Safety does not rest on it: should
// two spellings hide one name, replace still finds the input changed.
type claims struct {
	mu    sync.Mutex
	count map[string]int
}

// add claims names, and reports whether any was claimed already.
func (c *claims) add(names []string) (shared bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.count == nil {
		c.count = map[string]int{}
	}
	for _, name := range names {
		shared = shared || c.count[name] > 0
		c.count[name]++
	}
	return shared
}

func (c *claims) release(names []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, name := range names {
		c.count[name]--
		if c.count[name] == 0 {
			delete(c.count, name)
		}
	}
}
