package cache

import (
	"hash/maphash"
	"io/fs"
	"sync"
	"sync/atomic"

	"github.com/headstart/headstart/internal/caching/eviction"
)

// copyQuantum is how much is copied before the locks are offered to others.
const copyQuantum = 256 << 10

// store holds the cached blocks and the versions that own them. It does no I/O.
// See lanes for the locking.
type store struct {
	blockSize int64
	capacity  int
	seed      maphash.Seed // of idOf
	lanes     lanes

	// Changed under lockAll; read under any lane or mu. Policy.Hit needs only mu.
	policy *eviction.Cache
	arena  arena
	owners []*version // by slot; nil if it is free
	closed bool

	_ [64]byte // keeps mu off the cache lines that hits read

	mu         sync.Mutex
	versions   map[uint64]*version // by id: all that are not retired
	priorities priorityDirs

	sourceReads, sourceBytes atomic.Int64
}

func newStore(rules *eviction.Cache, blockSize, capacity int) *store {
	return &store{
		blockSize:  int64(blockSize),
		capacity:   capacity,
		seed:       maphash.MakeSeed(),
		lanes:      lanes{all: newLanes()},
		policy:     rules,
		arena:      newArena(blockSize, capacity),
		versions:   map[uint64]*version{},
		priorities: priorityDirs{},
	}
}

func (s *store) close() error {
	s.lockAll()
	defer s.unlockAll()
	s.closed = true
	for _, v := range s.versions {
		s.retireLocked(v)
	}
	s.owners = nil
	return s.arena.release()
}

// idOf returns the number by which the policy knows a path. It is computed, not
// handed out, so that a file that has lost all its blocks comes back as the same
// file: policies go by what they remember of evicted blocks. Should two paths
// share a number, each merely replaces the other's version.
func (s *store) idOf(path string) uint64 { return maphash.String(s.seed, path) }

// versionOf returns the version of path that is in force, or nil. It needs mu.
func (s *store) versionOf(path string) *version {
	if v := s.versions[s.idOf(path)]; v != nil && v.path == path {
		return v
	}
	return nil
}

// find returns the version of path that info describes, or nil. The caller must release it.
func (s *store) find(path string, info fs.FileInfo) *version {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.findLocked(path, info)
}

func (s *store) findLocked(path string, info fs.FileInfo) *version {
	v := s.versionOf(path)
	if v == nil || !v.current(info) {
		return nil
	}
	v.users++
	return v
}

// acquire is find for a regular file, but starts a new version if need be.
func (s *store) acquire(path string, info fs.FileInfo) *version {
	if v := s.find(path, info); v != nil {
		return v
	}
	s.lockAll()
	defer s.unlockAll()
	if v := s.findLocked(path, info); v != nil {
		return v
	}
	return s.startLocked(path, info, eviction.Data, info.Size())
}

// startLocked replaces any version of path with an empty one that has one user. It needs lockAll.
func (s *store) startLocked(path string, info fs.FileInfo, class eviction.BlockClass, size int64) *version {
	v := &version{id: s.idOf(path), path: path, signature: signatureOf(info), size: size, class: class, users: 1}
	if old := s.versions[v.id]; old != nil {
		s.retireLocked(old)
	}
	v.priority = s.priorities.cover(v)
	if s.closed {
		v.retired.Store(true)
	} else {
		s.versions[v.id] = v
	}
	return v
}

func (s *store) release(v *version) {
	s.mu.Lock()
	defer s.mu.Unlock()
	v.users--
	s.retireIfUnused(v)
}

// retireIfUnused needs only mu, since it drops no blocks.
func (s *store) retireIfUnused(v *version) {
	if v.users == 0 && v.blocks == 0 {
		s.retireLocked(v)
	}
}

// forget retires the version of path, if it has one.
func (s *store) forget(path string) {
	s.mu.Lock()
	v := s.versionOf(path)
	s.mu.Unlock()
	if v != nil {
		s.retire(v)
	}
}

func (s *store) retire(v *version) {
	s.lockAll()
	defer s.unlockAll()
	s.retireLocked(v)
}

// retireLocked takes v and its blocks out of the cache. It needs lockAll if v has any.
func (s *store) retireLocked(v *version) {
	if v.retired.Swap(true) {
		return
	}
	delete(s.versions, v.id)
	// Search the file or the cache, whichever is shorter.
	searchFile := v.size/s.blockSize < int64(len(s.owners))
	for i := 0; v.blocks > 0; i++ {
		slot, ok := eviction.Slot(i), true
		if searchFile {
			slot, ok = s.policy.Lookup(v.key(int64(i)))
		}
		if ok && s.owners[slot] == v {
			s.policy.Remove(s.policy.KeyOf(slot))
			s.owners[slot] = nil
			v.blocks--
		}
	}
}

// read copies cached bytes of v into p, which must end within v, and stops at the
// first block that is missing. If resumed, the first block has been counted as used already.
func (s *store) read(v *version, p []byte, off int64, resumed bool) (n int) {
	index, skip := off/s.blockSize, off%s.blockSize
	for n < len(p) {
		l := s.lanes.enter()
		if v.retired.Load() { // its keys may now find the blocks of its successor
			l.Unlock()
			return n
		}
		for stop := min(len(p), n+copyQuantum); n < stop; index++ {
			slot, ok := s.policy.Lookup(v.key(index))
			if !ok {
				l.Unlock()
				return n
			}
			n += copy(p[n:], s.arena.block(slot)[skip:])
			if !resumed {
				s.logHit(l, slot)
			}
			skip, resumed = 0, false
		}
		l.Unlock()
	}
	return n
}

// write caches data, which is whole blocks of v that are not cached, from off on.
// Only the last block of v may be short.
func (s *store) write(v *version, data []byte, off int64) {
	index := off / s.blockSize
	for n := 0; n < len(data); {
		s.lockAll()
		for stop := min(len(data), n+copyQuantum); n < stop; index++ {
			if v.retired.Load() || !s.arena.reserve(min(len(s.owners)+1, s.capacity)) {
				s.unlockAll()
				return
			}
			n += copy(s.arena.block(s.admit(v, index)), data[n:])
		}
		s.unlockAll()
	}
}

// admit returns the slot for a new block of v. It needs lockAll.
func (s *store) admit(v *version, index int64) eviction.Slot {
	slot, _, evicted := s.policy.Admit(eviction.Block{Key: v.key(index), Priority: v.priority, Class: v.class})
	v.blocks++
	if int(slot) == len(s.owners) {
		s.owners = append(s.owners, nil)
	}
	if evicted {
		s.owners[slot].blocks--
		s.retireIfUnused(s.owners[slot])
	}
	s.owners[slot] = v
	return slot
}

func (s *store) countSourceRead(bytes int) {
	s.sourceReads.Add(1)
	s.sourceBytes.Add(int64(bytes))
}
