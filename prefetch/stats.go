package prefetch

import "time"

// Stats describe the reading so far.
type Stats struct {
	// Bytes is how many the consumer has been given.
	Bytes int64

	// Waited is how long the consumer spent on getting them, copying included.
	// For a [List], it includes waiting for files to open.
	Waited time.Duration

	// MaxAhead is the prefetcher's greatest distance from the consumer, in bytes.
	MaxAhead int64

	// The settings in force, as in [Options]. Mode is never [ModeAuto]. It is
	// [ModeOff] while plain reads do best, and the others are then zero.
	Mode       Mode
	Limit      int64
	SSDistance int64
	Depth      int
	Streams    int

	// Direct says that some reads bypassed the page cache, because the kernel's own
	// read-ahead was the bottleneck. Only [ModeAuto] does that.
	Direct bool
}

func (s *Stats) add(progress sample) {
	s.Bytes += progress.bytes
	s.Waited += progress.waited
}

func (s *Stats) stalled() time.Duration { return sample{bytes: s.Bytes, waited: s.Waited}.stalled() }

func (s *Stats) setSettings(to settings) {
	s.Mode, s.Limit, s.SSDistance, s.Depth, s.Streams = to.mode, to.limit, to.step, to.depth, to.streams
}
