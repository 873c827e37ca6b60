//go:build !linux

package disk

import "time"

func sleep(d time.Duration) { time.Sleep(d) }
