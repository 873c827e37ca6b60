package prefetch

import (
	"slices"
	"time"
)

// The tuner climbs a ladder by trial. No setting suits all storage: what makes a
// network mount five times faster makes a local disk slower, and neither says
// what it is.
//
// It measures throughput over epochs. After an epoch on its resting rung it may
// spend one on another rung, a wider one only if the consumer has been waiting:
//
//	wider, and far faster   stay, and try the next at once: latency sets the pace
//	wider, and faster       stay
//	narrower, and as fast   stay
//	otherwise               go back, and rest for longer than last time
//
// So it widens within a few round trips, and shrinks slowly.
//
// Trials are short, and a consumer's own pace varies. Left at that, a long run would
// reach the widest rung, and take its memory, by luck alone. So a rung is credited
// with no more than the waiting that it could have saved, and a rung that only has
// a longer limit is tried only if the present one was reached.
const (
	farFaster = 2.0 // of the fourfold gain that a rung gives while latency is all
	faster    = 1.1
	asFast    = 0.97

	// A consumer that waits for less than this share of its time has nothing to gain.
	waitingShare = 0.05
	// Buffers beyond costlyLimit take a longer wait to justify. On busy CPUs, merely
	// copying from the page cache can look like a wait of a sixth.
	costlyLimit, costlyWaitingShare = 8 * mib, 0.25

	// An epoch spans two windows and lasts long enough to time. On the resting rung
	// it lasts the whole rest, so that one slow moment does not make a trial look good.
	leastEpoch      = 8 * time.Millisecond
	leastEpochBytes = 256 * kib

	firstRest   = 100 * time.Millisecond
	longestRest = 30 * time.Second
	restGrowth  = 3

	// The faster plain reads are, the less there is to gain, and the longer a trial
	// waits until its cost is lost in the total: so long for each gigabyte a second.
	plainRest = 150 * time.Millisecond

	// copyRate is the bytes a second that even a cached file costs, for copying.
	copyRate = 3e9
)

// A sample is some of the consumer's progress.
type sample struct {
	bytes           int64
	elapsed, waited time.Duration
}

func (s sample) rate() float64 { return float64(s.bytes) / s.elapsed.Seconds() }

// stalled is the part of the wait that was for storage.
func (s sample) stalled() time.Duration {
	return s.waited - time.Duration(float64(s.bytes)/copyRate*float64(time.Second))
}

// greatestGain is how many times as fast it would have been without any waiting.
func (s sample) greatestGain() float64 {
	return s.elapsed.Seconds() / max(s.elapsed-s.waited, 1).Seconds()
}

// A tuner is a state machine: samples in, a rung out.
type tuner struct {
	ladder  ladder
	at      int // the rung in use; a trial, if it is not resting
	resting int
	base    sample // the latest epoch on the resting rung

	epoch    sample
	atLimit  bool          // the prefetcher has had to wait in this epoch
	leftover int64         // bytes fetched under a wider rung, which prove nothing about this one
	rest     time.Duration // least length of the next epoch on the resting rung
	failures int           // trials in a row that changed nothing
}

func newTuner(l ladder) *tuner { return &tuner{ladder: l} }

// observe takes a sample, along with the settings in force and how far the prefetcher
// is ahead, and reports whether the rung changed.
func (t *tuner) observe(s sample, inForce settings, ahead int64) bool {
	if t.leftover > 0 {
		t.leftover -= s.bytes
		return false
	}
	t.epoch = sample{t.epoch.bytes + s.bytes, t.epoch.elapsed + s.elapsed, t.epoch.waited + s.waited}
	t.atLimit = t.atLimit || ahead+s.bytes > inForce.limit
	if !t.epochIsOver(inForce.window()) {
		return false
	}
	from := t.at
	if t.at != t.resting {
		t.judge()
	} else {
		t.base = t.epoch
		t.at = t.candidate()
	}
	t.epoch, t.atLimit = sample{}, false
	if t.at < from { // higher rungs are the wider ones
		t.leftover = ahead
	}
	return t.at != from
}

func (t *tuner) epochIsOver(window int64) bool {
	gigabytesPerSecond := t.epoch.rate() / 1e9
	switch {
	case t.epoch.elapsed < leastEpoch || t.epoch.bytes < max(window, leastEpochBytes):
		return false
	case t.ladder[t.at].mode == ModeOff && t.epoch.elapsed.Seconds() < gigabytesPerSecond*plainRest.Seconds():
		return false
	case t.at == t.resting:
		return t.epoch.bytes >= 2*window && t.epoch.elapsed >= t.rest
	}
	// A clear gain needs no second window, and each costs a round trip.
	return t.epoch.bytes >= 2*window || t.gain() >= farFaster
}

// candidate picks the next trial, or the resting rung for none. Failures move it on
// through those that are worth trying, the likeliest first.
func (t *tuner) candidate() int {
	var options []int
	l, mode := t.ladder, t.ladder[t.resting].mode
	stalledShare := t.base.stalled().Seconds() / t.base.elapsed.Seconds()
	switch {
	case stalledShare <= waitingShare:
	case !t.atLimit && l.onlyLimitsRise(t.resting):
	case mode == ModeOff:
		options = []int{l.wider(t.resting, ModeAdvise), l.wider(t.resting, ModeBuffer)}
	case mode == l.lastMode():
		options = []int{l.wider(t.resting, mode)}
	default: // more of the same did not help much, or the tuner would not be resting here
		options = []int{l.wider(t.resting, l.lastMode()), l.wider(t.resting, mode)}
	}
	options = slices.DeleteFunc(options, func(rung int) bool {
		return rung < 0 || l[rung].mode == ModeBuffer && l[rung].limit > costlyLimit && stalledShare <= costlyWaitingShare
	})
	if narrower := l.narrower(t.resting); narrower >= 0 {
		options = append(options, narrower)
	}
	if len(options) == 0 {
		return t.resting
	}
	return options[t.failures%len(options)]
}

// gain is how many times as fast as the resting rung the trial has proved.
func (t *tuner) gain() float64 { return min(t.epoch.rate()/t.base.rate(), t.base.greatestGain()) }

// judge ends a trial.
func (t *tuner) judge() {
	gain, wider := t.gain(), t.at > t.resting
	if wider && gain < faster || !wider && gain < asFast {
		adviceIgnored := t.failures == 0 && t.ladder[t.resting].mode == ModeOff && t.ladder[t.at].mode == ModeAdvise
		t.at = t.resting
		t.failures++
		if !adviceIgnored { // or else buffers get their turn at once
			t.rest = min(max(t.rest, firstRest)*restGrowth, longestRest)
		}
		return
	}
	t.resting, t.base, t.failures, t.rest = t.at, t.epoch, 0, max(t.rest/restGrowth, firstRest)
	if wider && gain >= farFaster && (t.atLimit || !t.ladder.onlyLimitsRise(t.at)) {
		if next := t.ladder.wider(t.at, t.ladder[t.at].mode); next >= 0 {
			t.at = next
		} else if next := t.ladder.wider(t.at, t.ladder.lastMode()); next >= 0 {
			t.at = next
		}
	}
}
