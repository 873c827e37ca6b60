package prefetch

import (
	"cmp"
	"slices"
)

const (
	kib = 1 << 10
	mib = 1 << 20

	// mostBuffered is the most memory that one stream takes unless ModeBuffer was asked for.
	mostBuffered = 32 * mib
	// mostAdvised is how far advice goes unless ModeAdvise was asked for. A trial
	// beyond what a FUSE mount accepts would leave that much to be read slowly.
	mostAdvised = 8 * mib

	// An automatic limit is at most the available memory divided by memoryShare.
	memoryShare = 8

	maxStreams = 16
	// A stream needs a new request for each stripe, so longer ones waste less time, and
	// take more memory.
	longestStripe, shortestStripe = 16 * mib, 4 * mib
	// mostStriped is the limit with any number of streams. One more stripe may be under way.
	mostStriped = 112 * mib
)

// A family is a way in which rungs get wider.
type family int

const (
	plain   family = iota // no reading ahead
	inOrder               // one read at a time, which suits any storage
	advised               // the kernel keeps many reads in flight
	deep                  // we do
	striped               // several descriptors, each with one read at a time
)

// A rung is settings that the tuner may choose.
type rung struct {
	family family
	settings
}

// A ladder is the rungs for one kind of source, family by family. The tuner starts on
// the first. For a file, these ways lead up from plain reads:
//
//	      ┌→ one read in flight                         any storage
//	      ├→ advise 2 MiB → advise 8 MiB                storage that answers
//	plain ┤              ↘              ↘               reads in any order
//	      ├→ 4 reads in flight → 16 → 64 → 128
//	      └→ (2 ←) 4 streams → 8                        streams that add up
//
// Advice is tried before reads of our own, for it costs no memory, copying or threads.
// But the kernel may ignore it, and drops it when a FUSE mount has many requests waiting.
type ladder []rung

// wider returns the next rung up from i in a family, or -1.
func (l ladder) wider(i int, f family) int {
	if l[i].family == f {
		if i+1 < len(l) && l[i+1].family == f {
			return i + 1
		}
		return -1
	}
	return slices.IndexFunc(l, func(r rung) bool {
		return r.family == f && (l[i].family == inOrder || r.window() > l[i].window())
	})
}

// narrower returns the next rung down from i, or -1.
func (l ladder) narrower(i int) int {
	if i > 0 && l[i-1].family != l[i].family {
		return 0
	}
	return i - 1
}

// firstDirect returns the first rung that bypasses the kernel's read-ahead, or -1.
func (l ladder) firstDirect() int {
	return slices.IndexFunc(l, func(r rung) bool { return r.direct })
}

// withStreams returns the first rung with at least so many streams, or -1.
func (l ladder) withStreams(streams int) int {
	return slices.IndexFunc(l, func(r rung) bool { return r.streams >= streams })
}

func (l ladder) hasStripes() bool { return l.withStreams(mostTunedStreams) >= 0 }

// Each rung is about four times the one before, so that a long round trip is
// covered after few trials, and a real gain stands out from noise.
var (
	plainRung   = rung{plain, settings{mode: ModeOff}}
	adviseRungs = ladder{
		{advised, settings{mode: ModeAdvise, limit: 2 * mib, step: 256 * kib, depth: 1}},
		{advised, settings{mode: ModeAdvise, limit: mostAdvised, step: 512 * kib, depth: 1}},
		{advised, settings{mode: ModeAdvise, limit: 32 * mib, step: mib, depth: 1}},
		{advised, settings{mode: ModeAdvise, limit: 128 * mib, step: 2 * mib, depth: 1}},
	}
	inOrderRungs = ladder{
		{inOrder, settings{mode: ModeBuffer, limit: 512 * kib, step: 256 * kib, depth: 1}},
		{inOrder, settings{mode: ModeBuffer, limit: 4 * mib, step: 256 * kib, depth: 1}},
		{inOrder, settings{mode: ModeBuffer, limit: 16 * mib, step: 256 * kib, depth: 1}},
	}
	deepRungs = ladder{
		{deep, settings{mode: ModeBuffer, limit: mib, step: 256 * kib, depth: 4}},
		{deep, settings{mode: ModeBuffer, limit: 4 * mib, step: 256 * kib, depth: 16, direct: true}},
		{deep, settings{mode: ModeBuffer, limit: 16 * mib, step: 256 * kib, depth: 64, direct: true}},
		{deep, settings{mode: ModeBuffer, limit: mostBuffered, step: 256 * kib, depth: 128, direct: true}},
	}
	stripedRungs = ladder{stripedRung(2), stripedRung(4), stripedRung(mostTunedStreams)}
)

// mostTunedStreams is as many as mostStriped gives stripes of a good length.
const mostTunedStreams = 8

func stripedRung(streams int) rung {
	limit := min(int64(streams)*longestStripe, mostStriped)
	return rung{striped, settings{mode: ModeBuffer, limit: limit, step: longestStripe, depth: streams, streams: streams}}
}

func ladderFor(s storage, opts Options) ladder {
	buffered := slices.Concat(inOrderRungs[:1], deepRungs)
	var l ladder
	switch {
	case opts.Mode == ModeOff:
		return ladder{plainRung}
	case s.kind == stream:
		return inOrderRungs
	case opts.Streams > 1 && s.reopens:
		return ladder{stripedRung(opts.Streams)}
	case opts.Mode == ModeAdvise && s.kind == advisable:
		return adviseRungs
	case opts.Mode == ModeRead, opts.Mode == ModeAdvise && s.kind == plainFile:
		return buffered.inMode(ModeRead)
	case opts.Mode != ModeAuto, s.kind == randomAccess:
		l = buffered
	default:
		l = cachedLadder(s, opts)
	}
	if s.mayKeepStream && s.reopens && opts.allowsStripes() {
		return slices.Concat(l, stripedRungs)
	}
	return l
}

// cachedLadder is for ModeAuto over a cache.
func cachedLadder(s storage, opts Options) (l ladder) {
	if opts.Limit == 0 && opts.SSDistance == 0 && opts.Depth == 0 { // whoever gives a number wants it used
		l = append(l, plainRung)
	}
	if s.mayKeepStream && opts.Depth == 0 {
		l = append(l, inOrderRungs[1])
	}
	if s.kind == advisable && opts.Depth == 0 && opts.Limit <= mostAdvised {
		l = append(l, adviseRungs[:2]...)
	}
	l = append(l, deepRungs...)
	if max(opts.Limit, opts.SSDistance) > mostBuffered {
		return l.inMode(ModeRead)
	}
	return l
}

// inMode returns the ladder with another mode in place of ModeBuffer.
func (l ladder) inMode(mode Mode) ladder {
	l = slices.Clone(l)
	for i := range l {
		if l[i].mode == ModeBuffer {
			l[i].mode, l[i].direct = mode, false
		}
	}
	return l
}

// allowsStripes reports whether the tuner may choose several streams.
func (o Options) allowsStripes() bool {
	limit := cmp.Or(o.Limit, o.AvailableMemory/memoryShare, mostStriped)
	return o.Streams == 0 && o.Depth == 0 && limit >= 2*shortestStripe && (o.SSDistance == 0 || o.SSDistance >= shortestStripe)
}

// apply turns a rung into what runs: within the memory that is available, and
// then overruled by whatever the user set.
func (o Options) apply(s settings, k kind, available func() int64) settings {
	const greatest = 1 << 60 // keeps sums of positions from overflowing
	if s.mode == ModeOff {
		return s
	}
	if o.Limit > 0 {
		s.limit = min(o.Limit, greatest)
	} else if s.limit > mib || o.AvailableMemory > 0 { // any machine has a megabyte to spare
		s.limit = min(s.limit, available()/memoryShare)
	}
	s.streams = max(s.streams, 1)
	share := max(s.limit/int64(max(s.streams, 2))/alignment, 1) * alignment
	s.step = min(cmp.Or(o.SSDistance, min(s.step, share)), greatest)
	if k != stream {
		s.depth = cmp.Or(o.Depth, s.depth)
	}
	if s.streams > 1 {
		s.depth = min(s.depth, s.streams)
	}
	s.direct = s.direct && o.Mode == ModeAuto && s.step%alignment == 0
	return s
}
