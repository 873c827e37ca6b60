// Package pipes decides when a pipe is given a larger buffer.
//
// A wider pipe saves context switches, which matters only when data moves fast. It also
// counts against a quota, full or not. On Linux that is 64 MiB for each user, and once
// it is spent, every new pipe of that user gets 8 KiB. So a pipe is widened only after it
// has shown that it carries much data, and quickly.
package pipes

import (
	"time"

	"github.com/headstart/headstart/hints"
)

const (
	// Capacity is what a busy pipe is widened to. More saves few further context
	// switches, and lets fewer processes share the quota.
	Capacity = 256 << 10

	// A pipe is busy once it has moved busyBytes within busyTime. At a lower rate, one of
	// the usual 64 KiB wakes its ends under 500 times a second, which costs next to nothing.
	busyBytes = 4 << 20
	busyTime  = 125 * time.Millisecond
)

// A Widener watches the traffic at either end of a pipe, and widens the pipe once it is
// busy. It is for one goroutine at a time.
type Widener struct {
	file  hints.File // nil once there is nothing left to do
	bytes int        // moved in this sample
	since time.Time  // when the sample began
}

// NewWidener returns a Widener for f. If f is no pipe, that costs one failed system call at most.
func NewWidener(f hints.File) *Widener { return &Widener{file: f, since: time.Now()} }

// Moved records a read or write of n bytes. A nil Widener does nothing.
func (w *Widener) Moved(n int) {
	if w == nil || w.file == nil {
		return
	}
	if w.bytes += n; w.bytes < busyBytes {
		return
	}
	now := time.Now()
	if now.Sub(w.since) <= busyTime*time.Duration(w.bytes/busyBytes) {
		_, _ = hints.GrowPipe(w.file, Capacity) // a refusal costs only speed
		w.file = nil
	}
	w.bytes, w.since = 0, now
}
