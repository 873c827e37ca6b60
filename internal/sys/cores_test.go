package sys

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"
)

func TestSlotsAreAddedOnceStorageIsSlow(t *testing.T) {
	cores := runtime.GOMAXPROCS(0)
	defer runtime.GOMAXPROCS(cores)
	synctest.Test(t, func(t *testing.T) {
		slowFrom := time.Now().Add(time.Minute)
		AllowWaitingOnceNeeded(func() time.Duration { return max(time.Since(slowFrom), 0) })
		for _, want := range []int{cores, cores + waitingSlots} {
			time.Sleep(time.Minute)
			synctest.Wait()
			if got := runtime.GOMAXPROCS(0); got != want || Cores() != cores {
				t.Errorf("%d slots and %d cores, want %d and %d", got, Cores(), want, cores)
			}
		}
	})
}
