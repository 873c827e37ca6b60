package prefetch

import "time"

// copyRate is the bytes a second that even a cached file costs, for copying.
const copyRate = 3e9

// A sample is some of the consumer's progress.
type sample struct {
	bytes           int64 // consumed
	arrived         int64 // from storage; with one stream, the same
	elapsed, waited time.Duration
}

func (s *sample) add(more sample) {
	*s = sample{s.bytes + more.bytes, s.arrived + more.arrived, s.elapsed + more.elapsed, s.waited + more.waited}
}

// rate is in bytes a second, and no more than the consumer could take without any waiting.
func (s sample) rate() float64 {
	return min(float64(s.arrived)/s.elapsed.Seconds(), float64(s.bytes)/max(s.elapsed-s.waited, 1).Seconds())
}

// timeFor is how long so many bytes take at this rate, in seconds.
func (s sample) timeFor(bytes int64) float64 { return float64(bytes) / s.rate() }

// stalled is the part of the wait that was for storage.
func (s sample) stalled() time.Duration {
	return s.waited - time.Duration(float64(s.bytes)/copyRate*float64(time.Second))
}

func (s sample) stalledShare() float64 { return s.stalled().Seconds() / s.elapsed.Seconds() }

// greatestGain is how many times as fast it would have been without any waiting.
func (s sample) greatestGain() float64 {
	return s.elapsed.Seconds() / max(s.elapsed-s.waited, 1).Seconds()
}

// A situation is what the tuner must know besides a sample.
type situation struct {
	inForce settings
	ahead   int64 // the prefetcher's distance
	// The bytes still to be read in this file, and with those of the files known to follow.
	fileRest, jobRest int64

	first    bool // the sample is the file's first read, and includes getting started
	starting bool // a stream on trial has yet to deliver its first megabyte
	spare    bool // probes have descriptors of their own, and disturb nothing
}
