package cache

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/headstart/headstart/internal/caching/eviction"
)

// The obvious cache has one mutex, under which a hit finds its block, copies it
// and tells the policy. Readers then take turns. A read-write mutex is no cure:
// a hit changes the policy's state, and all readers write the mutex's counter.
//
// So the lock is split into lanes. A reader holds any one lane while it finds and
// copies blocks, and notes its hits in that lane's log. Whoever adds or drops a
// block holds all the lanes, and first plays their logs to the policy. Hence
//
//   - a hit writes no memory that a reader in another lane uses;
//   - no slot is reused while it is being copied, or while a log names it;
//   - the policy has heard of every hit before it picks a victim.
//
// Everyone starts in the first lane and moves only on meeting someone there, so
// reads that do not overlap reach the policy in exactly their order.
//
// Lanes are locked in order, and before store.mu.
type lanes struct {
	all []lane
	// favourites holds the lane last used by the goroutines whose stacks hash to each place.
	favourites [256]atomic.Uint32
}

type lane struct {
	sync.Mutex
	logged int
	log    [256]eviction.Slot // longer logs take store.mu less often but keep it longer
	_      [112]byte          // keeps the next lane off this one's cache lines
}

// maxLanes bounds what a miss pays to stop the readers.
const maxLanes = 32

func newLanes() []lane { return make([]lane, min(2*runtime.GOMAXPROCS(0), maxLanes)) }

// enter locks some lane for reading.
func (ls *lanes) enter() *lane {
	// Go has no goroutine-local storage, but an address on the stack is as good
	// for a hint. Stacks are at least 2 KiB apart.
	var local byte
	const golden = 0x9e3779b97f4a7c15 // multiplying by it mixes all bits into the top byte
	stack := uint64(uintptr(unsafe.Pointer(&local)) >> 11)
	favourite := &ls.favourites[stack*golden>>56]

	first := int(favourite.Load())
	if l := &ls.all[first]; l.TryLock() {
		return l
	}
	for step := 1; step < len(ls.all); step++ {
		if i := (first + step) % len(ls.all); ls.all[i].TryLock() {
			favourite.Store(uint32(i))
			return &ls.all[i]
		}
	}
	ls.all[first].Lock()
	return &ls.all[first]
}

// logHit notes a hit in a lane that the caller holds.
func (s *store) logHit(l *lane, slot eviction.Slot) {
	if l.logged == len(l.log) {
		s.mu.Lock()
		s.playLog(l)
		s.mu.Unlock()
	}
	l.log[l.logged] = slot
	l.logged++
}

func (s *store) playLog(l *lane) {
	for _, slot := range l.log[:l.logged] {
		s.policy.Hit(slot)
	}
	l.logged = 0
}

// lockAll shuts everyone else out and brings the policy up to date.
func (s *store) lockAll() {
	for i := range s.lanes.all {
		s.lanes.all[i].Lock()
	}
	s.mu.Lock()
	for i := range s.lanes.all {
		s.playLog(&s.lanes.all[i])
	}
}

func (s *store) unlockAll() {
	s.mu.Unlock()
	for i := range s.lanes.all {
		s.lanes.all[i].Unlock()
	}
}
