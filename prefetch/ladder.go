package prefetch

import (
	"cmp"
	"slices"
)

const (
	kib = 1 << 10
	mib = 1 << 20
)

// A ladder is the settings that the tuner may choose from, in a line. It starts
// at home, and the rungs widen from there in one direction or both:
//
//	32 reads ← 16 ← 4 in flight ← [ plain ] → advise 2 MiB → 8 MiB → 32 MiB ...
//
// Advice comes first where there is any: it costs no memory or copying, and
// reaches the device in order. Buffers serve where advice is ignored.
type ladder struct {
	rungs []settings
	home  int
}

// Each rung is about four times the one before, so that a long round trip is
// covered after few trials, and a real gain stands out from noise.
var (
	adviseRungs = []settings{
		{Advise, 2 * mib, 256 * kib, 1},
		{Advise, 8 * mib, 512 * kib, 1},
		{Advise, 32 * mib, mib, 1},
		{Advise, 128 * mib, 2 * mib, 1},
	}
	bufferRungs = []settings{
		{Buffer, 512 * kib, 256 * kib, 1},
		{Buffer, mib, 256 * kib, 4},
		{Buffer, 4 * mib, 256 * kib, 16},
		{Buffer, 16 * mib, mib, 16},
		{Buffer, 32 * mib, mib, 32},
	}
	streamRungs = []settings{
		{Buffer, 512 * kib, 256 * kib, 1},
		{Buffer, 4 * mib, 256 * kib, 1},
		{Buffer, 16 * mib, 256 * kib, 1},
	}
	plainRung = settings{mode: Off}
)

func ladderFor(k kind, opts Options) ladder {
	// Whoever gives a number wants the prefetcher to run.
	insists := opts.Limit > 0 || opts.SSDistance > 0 || opts.Depth > 0
	switch {
	case opts.Mode == Off:
		return ladder{rungs: []settings{plainRung}}
	case k == stream:
		return ladder{rungs: streamRungs}
	case opts.Mode == Advise && k == advisable:
		return ladder{rungs: adviseRungs}
	case opts.Mode == Read, opts.Mode == Advise && k == plainFile:
		rungs := slices.Clone(bufferRungs)
		for i := range rungs {
			rungs[i].mode = Read
		}
		return ladder{rungs: rungs}
	case opts.Mode != Auto, k == randomAccess, opts.Depth > 1, insists && k == plainFile:
		return ladder{rungs: bufferRungs}
	}
	rungs := slices.Clone(bufferRungs[1:])
	slices.Reverse(rungs)
	home := len(rungs)
	if !insists {
		rungs = append(rungs, plainRung)
	}
	if k == advisable {
		rungs = append(rungs, adviseRungs...)
	}
	return ladder{rungs, home}
}

// settle turns a rung into what runs: within the memory that is available, and
// then overruled by whatever the user set.
func (o Options) settle(rung settings, k kind, available func() int64) settings {
	const (
		memoryShare = 8
		leastStep   = 4 * kib
		greatest    = 1 << 60 // keeps sums of positions from overflowing
	)
	if rung.mode == Off {
		return rung
	}
	if o.Limit > 0 {
		rung.limit = min(o.Limit, greatest)
	} else if rung.limit > mib || o.Memory > 0 { // any machine has a megabyte to spare
		rung.limit = min(rung.limit, available()/memoryShare)
	}
	rung.step = min(cmp.Or(o.SSDistance, min(rung.step, max(rung.limit/2/leastStep, 1)*leastStep)), greatest)
	if k != stream {
		rung.depth = cmp.Or(o.Depth, rung.depth)
	}
	return rung
}
