package prefetch

import (
	"cmp"
	"context"
	"sync"
)

// A group is the Readers that share one budget and one set of measurements: all
// those of a List, or one alone.
//
// One mutex guards the group, its Readers and its List, and is never held during
// a read. Whoever changes a position calls pump, which starts a goroutine for each
// read that the throttles now allow. Each such worker takes further reads while
// there are any, and ends when there are none.
type group struct {
	ctx  context.Context
	opts Options
	// These are looked up only if needed.
	available   func() int64 // memory
	descriptors func() int   // that may be spent on reading ahead

	mu      sync.Mutex
	changed sync.Cond // broadcast when a read, an open or the context ends
	tuners  map[storage]*tuner
	probing map[*tuner]*Reader // who makes the probe that a tuner has asked for
	active  []*Reader          // in their turn, oldest first
	waiting []*Reader          // opened before their turn, in order and without gaps
	total   Stats
	onWait  func(sample) // told of the first read of each file
}

func newGroup(ctx context.Context, opts Options) (*group, error) {
	if err := cmp.Or(opts.check(), ctx.Err()); err != nil {
		return nil, err
	}
	g := &group{ctx: ctx, opts: opts, total: Stats{Mode: ModeOff}}
	g.available = sync.OnceValue(func() int64 {
		if opts.AvailableMemory > 0 {
			return opts.AvailableMemory
		}
		return availableMemory()
	})
	g.descriptors = sync.OnceValue(spareDescriptors)
	g.tuners, g.probing = map[storage]*tuner{}, map[*tuner]*Reader{}
	g.changed.L = &g.mu
	return g, nil
}

// wake makes whoever waits look again, for what happens outside the mutex.
func (g *group) wake() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.changed.Broadcast()
}

func (g *group) tunerFor(s storage) *tuner {
	t := g.tuners[s]
	if t == nil {
		t = newTuner(s, g.opts)
		g.tuners[s] = t
	}
	return t
}

// tuned returns the settings in force for a Reader in its turn.
func (r *Reader) tuned() settings {
	return r.opts.apply(r.tuner.rung().settings, r.src.kind, r.available)
}

// acrossFiles is the least that files get before their turn. They are opened
// early only where storage has proved slow, and the tuner, which learns within
// one file, may never have seen one long enough.
var acrossFiles = settings{mode: ModeAdvise, limit: 8 * mib, step: 256 * kib, depth: maxFilesAhead}

// harmlessAdvice makes few enough requests at once for a server to put them back in order.
const harmlessAdvice = mib

// tunedBeforeTurn returns the settings for a Reader that is so many bytes from its turn.
func (r *Reader) tunedBeforeTurn(lead int64) settings {
	rung := r.tuner.rung()
	s := rung.settings
	// A cache needs no check for stale bytes, and takes reads to a hard disk in order.
	if r.opts.Mode == ModeAuto && r.src.kind.cached() && (rung.family <= inOrder || r.src.size <= harmlessAdvice) {
		s = acrossFiles
		if r.src.kind != advisable {
			s.mode = ModeRead
		}
	}
	s.limit, s.depth = max(s.limit, acrossFiles.limit), acrossFiles.depth
	s = r.opts.apply(s, r.src.kind, r.available)
	if s.mode == ModeAdvise && r.opts.Mode == ModeAuto && r.src.size > harmlessAdvice && !r.tuner.clearedForAdvice() {
		s.limit = min(s.limit, lead+max(harmlessAdvice/2-s.step, 0))
	}
	return s
}

// An allowance is what one Reader may do just now.
type allowance struct {
	settings
	lead int64 // bytes between the consumer and the Reader's own position
}

// pump starts every read that is allowed. The files of a list count as one long
// stream: a waiting file is read only when all before it has been asked for, and
// those bytes count towards its distance.
func (g *group) pump() {
	var ahead int64
	workers, allAsked := 0, true
	for _, r := range g.active {
		r.allowance = allowance{settings: r.tuned()}
		r.allowance.limit /= int64(len(g.active))
		if r.allowance.mode != ModeBuffer && g.opts.Mode == ModeAuto && r.src.size <= smallFile {
			r.allowance.mode = ModeOff
		}
		r.startWorkers()
		ahead += r.ahead()
		workers += r.workers
		// Nobody asks ahead for a file that is read plainly, so its last read must do.
		nearlyRead := r.allowance.mode == ModeOff && r.src.size-r.pos <= smallFile
		allAsked = r.throttle.next >= r.src.size || nearlyRead
	}
	for _, r := range g.waiting {
		r.allowance = allowance{plainRung.settings, ahead}
		if allAsked {
			r.allowance.settings = r.tunedBeforeTurn(ahead)
			r.allowance.depth = min(r.allowance.depth-workers, max(r.tuned().depth, 1))
			if ahead <= r.allowance.limit {
				r.startWorkers()
			}
		}
		ahead += r.ahead()
		workers += r.workers
		allAsked = allAsked && r.throttle.next >= r.src.size
	}
	g.total.MaxAhead = max(g.total.MaxAhead, ahead)
}

// waitingBytes returns the size of the files that are open before their turn.
func (g *group) waitingBytes() (sum int64) {
	for _, r := range g.waiting {
		sum += min(r.src.size, unknownSize/4/namesAhead)
	}
	return sum
}
