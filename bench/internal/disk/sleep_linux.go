package disk

import (
	"time"

	"golang.org/x/sys/unix"
)

// sleep blocks the thread, as a real read does. The runtime's timers would
// stretch a short wait to a millisecond, which is longer than most transfers.
func sleep(d time.Duration) {
	for deadline := time.Now().Add(d); d > 0; d = time.Until(deadline) {
		span := unix.NsecToTimespec(d.Nanoseconds())
		_ = unix.Nanosleep(&span, nil) // a signal ends it early, and the loop goes on
	}
}
