package prefetch

import (
	"cmp"
	"slices"
)

const (
	kib = 1 << 10
	mib = 1 << 20

	// mostBuffered is the most memory that is taken unless ModeBuffer was asked for.
	mostBuffered = 32 * mib
	// mostAdvised is how far advice goes unless ModeAdvise was asked for. A trial
	// beyond what a FUSE mount accepts would leave that much to be read slowly.
	mostAdvised = 8 * mib
)

// A ladder is the settings that the tuner may choose from. It starts on the first.
// For a file, two ways lead up from plain reads:
//
//	      ┌→ advise 2 MiB → advise 8 MiB
//	plain ┤              ↘              ↘
//	      └→ 4 buffers in flight → 16 → 64 → 128
//
// Advice is tried first, for it costs no memory, copying or threads. But the kernel
// may ignore it, and drops it when a FUSE mount has many requests waiting.
type ladder []settings

// wider returns the next rung up from i in a mode, or -1.
func (l ladder) wider(i int, mode Mode) int {
	if l[i].mode == mode {
		if i+1 < len(l) && l[i+1].mode == mode {
			return i + 1
		}
		return -1
	}
	return slices.IndexFunc(l, func(s settings) bool { return s.mode == mode && s.limit > l[i].limit })
}

// narrower returns the next rung down from i, or -1.
func (l ladder) narrower(i int) int {
	if i > 0 && l[i-1].mode != l[i].mode {
		return 0
	}
	return i - 1
}

// onlyLimitsRise reports whether the rungs above i have no more in flight than it
// has, as on a stream. Such a rung helps only by taking in longer bursts.
func (l ladder) onlyLimitsRise(i int) bool { return l[len(l)-1].window() == l[i].window() }

// lastMode is the mode of the widest rungs.
func (l ladder) lastMode() Mode { return l[len(l)-1].mode }

// Each rung is about four times the one before, so that a long round trip is
// covered after few trials, and a real gain stands out from noise.
var (
	adviseRungs = []settings{
		{ModeAdvise, 2 * mib, 256 * kib, 1},
		{ModeAdvise, mostAdvised, 512 * kib, 1},
		{ModeAdvise, 32 * mib, mib, 1},
		{ModeAdvise, 128 * mib, 2 * mib, 1},
	}
	bufferRungs = []settings{
		{ModeBuffer, 512 * kib, 256 * kib, 1},
		{ModeBuffer, mib, 256 * kib, 4},
		{ModeBuffer, 4 * mib, 256 * kib, 16},
		{ModeBuffer, 16 * mib, 256 * kib, 64},
		{ModeBuffer, mostBuffered, 256 * kib, 128},
	}
	streamRungs = []settings{
		{ModeBuffer, 512 * kib, 256 * kib, 1},
		{ModeBuffer, 4 * mib, 256 * kib, 1},
		{ModeBuffer, 16 * mib, 256 * kib, 1},
	}
	plainRung = settings{mode: ModeOff}
)

func ladderFor(k kind, opts Options) ladder {
	switch {
	case opts.Mode == ModeOff:
		return ladder{plainRung}
	case k == stream:
		return streamRungs
	case opts.Mode == ModeAdvise && k == advisable:
		return adviseRungs
	case opts.Mode == ModeRead, opts.Mode == ModeAdvise && k == plainFile:
		return inMode(ModeRead, bufferRungs)
	case opts.Mode != ModeAuto, k == randomAccess:
		return bufferRungs
	}
	var l ladder
	if opts.Limit == 0 && opts.SSDistance == 0 && opts.Depth == 0 { // whoever gives a number wants it used
		l = append(l, plainRung)
	}
	if k == advisable && opts.Depth == 0 && opts.Limit <= mostAdvised {
		l = append(l, adviseRungs[:2]...)
	}
	if max(opts.Limit, opts.SSDistance) > mostBuffered {
		return append(l, inMode(ModeRead, bufferRungs[1:])...)
	}
	return append(l, bufferRungs[1:]...)
}

func inMode(mode Mode, rungs []settings) []settings {
	rungs = slices.Clone(rungs)
	for i := range rungs {
		rungs[i].mode = mode
	}
	return rungs
}

// settle turns a rung into what runs: within the memory that is available, and
// then overruled by whatever the user set.
func (o Options) settle(rung settings, k kind, available func() int64) settings {
	const (
		memoryShare = 8
		leastStep   = 4 * kib
		greatest    = 1 << 60 // keeps sums of positions from overflowing
	)
	if rung.mode == ModeOff {
		return rung
	}
	if o.Limit > 0 {
		rung.limit = min(o.Limit, greatest)
	} else if rung.limit > mib || o.AvailableMemory > 0 { // any machine has a megabyte to spare
		rung.limit = min(rung.limit, available()/memoryShare)
	}
	halfLimit := max(rung.limit/2/leastStep, 1) * leastStep // in whole pages
	rung.step = min(cmp.Or(o.SSDistance, min(rung.step, halfLimit)), greatest)
	if k != stream {
		rung.depth = cmp.Or(o.Depth, rung.depth)
	}
	return rung
}
