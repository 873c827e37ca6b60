package prefetch

import "time"

// The tuner climbs a ladder by trial. No setting suits all storage: what makes a
// network mount five times faster makes a local disk slower, and neither says
// what it is.
//
// It measures throughput over epochs. After an epoch on its resting rung it may
// spend one on a neighbour, a wider one only if the consumer has been waiting:
//
//	wider, and far faster   stay, and try the next at once: latency sets the pace
//	wider, and faster       stay
//	narrower, and as fast   stay
//	otherwise               go back, and rest for longer than last time
//
// So it widens within a few round trips, and shrinks slowly.
const (
	farFaster = 2.0 // of the fourfold gain that a rung gives while latency is all
	faster    = 1.1
	asFast    = 0.97

	// A consumer that waits for less than this share of its time has nothing to gain.
	waitingShare = 0.05

	// An epoch spans two windows and lasts long enough to time. On the resting rung
	// it lasts the whole rest, so that one slow moment does not make a trial look good.
	leastEpoch      = 8 * time.Millisecond
	leastEpochBytes = 256 * kib

	firstRest   = 100 * time.Millisecond
	longestRest = 30 * time.Second
	restGrowth  = 3

	// Above this many bytes a second, plain reads are probably as good as it gets,
	// and the first trial can wait until its cost is lost in the total.
	briskRate = 300e6
	briskRest = 400 * time.Millisecond
)

// A sample is some of the consumer's progress.
type sample struct {
	bytes           int64
	elapsed, waited time.Duration
}

func (s sample) rate() float64 { return float64(s.bytes) / s.elapsed.Seconds() }

// A tuner is a state machine: samples in, a rung out.
type tuner struct {
	ladder
	at      int // the rung in use; a trial, if it is not resting
	resting int
	rate    float64 // on the resting rung

	epoch    sample
	leftover int64         // bytes fetched under a wider rung, which prove nothing about this one
	rest     time.Duration // least length of the next epoch on the resting rung
	failures int           // trials in a row that changed nothing
}

func newTuner(l ladder) *tuner { return &tuner{ladder: l, at: l.home, resting: l.home} }

// observe takes a sample, along with the limit in force and how far the prefetcher
// is ahead, and reports whether the rung changed.
func (t *tuner) observe(s sample, limit, ahead int64) bool {
	if t.leftover > 0 {
		t.leftover -= s.bytes
		return false
	}
	t.epoch = sample{t.epoch.bytes + s.bytes, t.epoch.elapsed + s.elapsed, t.epoch.waited + s.waited}
	if t.epoch.elapsed < leastEpoch || t.epoch.bytes < max(2*limit, leastEpochBytes) {
		return false
	}
	from := t.at
	if t.at != t.resting {
		t.judge(t.epoch.rate())
	} else if t.epoch.elapsed < t.restNeeded() {
		return false
	} else {
		t.rate = t.epoch.rate()
		t.at = t.candidate(t.epoch.waited.Seconds() > waitingShare*t.epoch.elapsed.Seconds())
	}
	t.epoch = sample{}
	if t.width(t.at) < t.width(from) {
		t.leftover = ahead
	}
	return t.at != from
}

func (t *tuner) restNeeded() time.Duration {
	if t.rungs[t.at].mode == Off && t.epoch.rate() > briskRate {
		return max(t.rest, briskRest)
	}
	return t.rest
}

func (t *tuner) width(rung int) int { return max(rung-t.home, t.home-rung) }

// candidate picks the next trial, or the resting rung for none.
func (t *tuner) candidate(waiting bool) int {
	var options []int
	for _, rung := range [...]int{t.resting + 1, t.resting - 1} {
		switch {
		case rung < 0 || rung >= len(t.rungs):
		case t.width(rung) < t.width(t.resting):
			options = append([]int{rung}, options...)
		case waiting:
			options = append(options, rung)
		}
	}
	if len(options) == 0 {
		return t.resting
	}
	return options[t.failures%len(options)]
}

// judge ends a trial.
func (t *tuner) judge(rate float64) {
	gain, wider := rate/t.rate, t.width(t.at) > t.width(t.resting)
	if wider && gain < faster || !wider && gain < asFast {
		t.at = t.resting
		t.failures++
		// From home, the other direction is a different method, and gets its turn at once.
		if t.at != t.home || t.home == 0 || t.failures > 1 {
			t.rest = min(max(t.rest, firstRest)*restGrowth, longestRest)
		}
		return
	}
	beyond := 2*t.at - t.resting
	t.resting, t.rate, t.failures, t.rest = t.at, rate, 0, max(t.rest/restGrowth, firstRest)
	if wider && gain >= farFaster && beyond >= 0 && beyond < len(t.rungs) {
		t.at = beyond
	}
}
