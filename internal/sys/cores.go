// Package sys tells what the process may use (cores, threads and descriptors), sets how
// it ends after a crash, and holds readers and writers to their contracts.
package sys

import (
	"cmp"
	"runtime"
	"sync/atomic"
	"time"
)

// A goroutine in a system call keeps one of the runtime's GOMAXPROCS slots until a
// monitor takes it away. After a calm spell that monitor looks only every 10 ms, and
// never catches a shorter call. On two cores, two reads of 5 ms at a time can then hold
// up all other reads and all computing, and go on doing so indefinitely.

// waitingSlots is enough reads in flight for any round trip that the monitor misses.
// More make idle threads slower to find work.
const waitingSlots = 16

// MaxReadsInFlight is far beyond use, and far below the threads that a process may have.
const MaxReadsInFlight = 1024

var original atomic.Int32

// Cores returns how many goroutines may compute at once: GOMAXPROCS as it was before
// AllowWaiting raised it.
func Cores() int {
	now := runtime.GOMAXPROCS(0) // first, so that a raised value is never mistaken for the original
	return cmp.Or(int(original.Load()), now)
}

// AllowWaiting adds slots for goroutines that wait. It is for commands, not libraries.
// From then on, whatever computes must limit itself to Cores.
func AllowWaiting() {
	cores := Cores()
	original.Store(int32(cores))
	runtime.GOMAXPROCS(cores + waitingSlots)
}

// AllowWaitingOnceNeeded calls AllowWaiting when stalled, the time lost to storage so far,
// reaches a good share of the run. Until then the slots would only cost: some percent of
// a run that computes, since the kernel switches threads more slowly than the runtime does.
func AllowWaitingOnceNeeded(stalled func() time.Duration) {
	const firstLook, rarestLook, share = 8 * time.Millisecond, 2 * time.Second, 4
	// The first reads into fresh buffers take page faults, which look like a stall.
	const pageFaults = 4 * time.Millisecond
	var look func(interval, before time.Duration)
	look = func(interval, before time.Duration) {
		time.AfterFunc(interval, func() {
			if now := stalled(); now-before > interval/share+pageFaults {
				AllowWaiting()
			} else {
				look(min(2*interval, rarestLook), now)
			}
		})
	}
	look(firstLook, 0)
}
