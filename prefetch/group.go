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
	ctx       context.Context
	opts      Options
	available func() int64 // memory, which is looked up only if needed

	mu      sync.Mutex
	changed sync.Cond // broadcast when a read, an open or the context ends
	tuners  [kinds]*tuner
	active  []*Reader // in their turn, oldest first
	waiting []*Reader // opened before their turn, in order and without gaps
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
	g.changed.L = &g.mu
	return g, nil
}

// wake makes whoever waits look again, for what happens outside the mutex.
func (g *group) wake() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.changed.Broadcast()
}

func (g *group) tuner(k kind) *tuner {
	if g.tuners[k] == nil {
		g.tuners[k] = newTuner(ladderFor(k, g.opts))
	}
	return g.tuners[k]
}

// tuned returns the settings in force for a kind of source.
func (g *group) tuned(k kind) settings {
	t := g.tuner(k)
	return g.opts.settle(t.ladder[t.at], k, g.available)
}

// acrossFiles is the least that files get before their turn. They are opened
// early only where storage has proved slow, and the tuner, which learns within
// one file, may never have seen one long enough.
var acrossFiles = settings{ModeAdvise, 8 * mib, 256 * kib, maxFilesAhead}

func (g *group) tunedAcrossFiles(k kind) settings {
	t := g.tuner(k)
	rung := t.ladder[t.at]
	if rung.mode == ModeOff {
		rung = acrossFiles
		if k != advisable {
			rung.mode = ModeRead
		}
	}
	rung.limit, rung.depth = max(rung.limit, acrossFiles.limit), acrossFiles.depth
	return g.opts.settle(rung, k, g.available)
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
		r.allowance = allowance{settings: g.tuned(r.src.kind)}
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
		r.allowance = allowance{plainRung, ahead}
		if allAsked {
			r.allowance.settings = g.tunedAcrossFiles(r.src.kind)
			r.allowance.depth = min(r.allowance.depth-workers, max(g.tuned(r.src.kind).depth, 1))
			r.startWorkers()
		}
		ahead += r.ahead()
		workers += r.workers
		allAsked = allAsked && r.throttle.next >= r.src.size
	}
	g.total.MaxAhead = max(g.total.MaxAhead, ahead)
}
