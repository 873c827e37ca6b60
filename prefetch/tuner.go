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
//	wider, and far faster   stay, and try the next at once: latency is the bottleneck
//	wider, and faster       stay
//	narrower, and as fast   stay
//	otherwise               go back, and rest for longer than last time
//
// So it widens within a few round trips, and shrinks slowly. A trial that is clearly
// losing ends at once, and none starts unless the rest of the job can repay it. Rungs that
// could do lasting harm are not even tried before a probe has cleared them: see probes.go.
//
// Trials are short, and a consumer's own pace varies. Left at that, a long run would
// reach the widest rung, and take its memory, by luck alone. So a rung is credited
// with no more than the waiting that it could have saved, and a rung that only has
// a longer limit is tried only if the present one was reached.
const (
	farFaster = 2.0 // of the fourfold gain that a rung gives while latency is all
	faster    = 1.1
	asFast    = 0.97
	losing    = 0.6
	// A rest ends early if the rate has fallen to this share.
	slowedDown = 0.7

	// Twice the streams give at best twice the rate, and cost much memory and many requests.
	firstStreams, moreStreams = 1.3, 1.2

	// A consumer that waits for less than this share of its time has nothing to gain.
	waitingShare = 0.05
	// Buffers beyond costlyLimit take a longer wait to justify. On busy CPUs, merely
	// copying from the page cache can look like a wait of a sixth.
	costlyLimit, costlyWaitingShare = 8 * mib, 0.25

	// Storage that keeps the consumer mostlyWaiting needs more than advice can give.
	mostlyWaiting = 0.5

	// A window of so many times the bytes that arrive in a round trip is not the bottleneck.
	ampleWindow = 4

	// An epoch spans two windows and lasts long enough to time. On the resting rung
	// it lasts the whole rest, so that one slow moment does not make a trial look good.
	leastEpoch      = 8 * time.Millisecond
	leastEpochBytes = 256 * kib
	// A server hands a stream on in bursts of about a megabyte, so streams are timed for longer.
	leastStreamEpoch, leastBytesPerStream = 80 * time.Millisecond, 3 * mib

	firstRest   = 100 * time.Millisecond
	longestRest = 30 * time.Second
	restGrowth  = 3
	// After a trial that cost time, the tuner rests this many times as long.
	restPerLoss = 50
	// A trial that loses so many times the latency has dropped a stream again and again.
	ruinousTrial = 6

	// The faster plain reads are, the less there is to gain, and the longer a trial
	// waits until its cost is lost in the total: so long for each gigabyte a second.
	plainRest = 150 * time.Millisecond
)

// A tuner is a state machine: samples in, a rung and perhaps a probe out. There is one for
// each device, so what one file has shown holds for the next.
type tuner struct {
	ladder  ladder
	at      int // the rung in use; a trial, if it is not resting
	resting int
	base    sample // the latest epoch on the resting rung
	probes

	epoch    sample
	startup  sample        // the part of a trial in which its streams were starting
	atLimit  bool          // the prefetcher has had to wait in this epoch
	leftover int64         // bytes fetched under a wider rung, which prove nothing about this one
	rest     time.Duration // least length of the next epoch on the resting rung
	failures int           // trials in a row that changed nothing
}

func newTuner(s storage, opts Options) *tuner {
	t := &tuner{ladder: ladderFor(s, opts)}
	if userHasChosen := opts.Depth > 0 || len(t.ladder) == 1 || t.rung().family == advised; userHasChosen || !s.mayKeepStream {
		t.order = assumedAny
	}
	return t
}

func (t *tuner) rung() rung { return t.ladder[t.at] }

func (t *tuner) inTrial() bool { return t.at != t.resting || t.probe == streamProbe }

// observe takes a sample, and reports whether the rung changed.
func (t *tuner) observe(s sample, now situation) bool {
	t.noteLatency(s)
	from := t.at
	switch {
	case now.first && t.base.elapsed == 0:
		return false
	case t.leftover > 0:
		t.leftover -= s.bytes
		return false
	case now.starting && t.inTrial():
		if t.startup.add(s); !t.clearlyLosing(t.startup) && t.startup.elapsed < longestStartup*t.latency {
			return false
		}
		t.fail()
	default:
		t.epoch.add(s)
		t.atLimit = t.atLimit || now.ahead+s.bytes > now.inForce.limit
		if !t.epochIsOver(now) {
			return false
		}
		if t.inTrial() {
			t.judge(now)
		} else {
			t.endRest(now)
		}
	}
	t.epoch, t.startup, t.atLimit = sample{}, sample{}, false
	if t.at < from { // higher rungs are the wider ones
		t.leftover = now.ahead
	}
	return t.at != from
}

// endRest follows an epoch on the resting rung, and may start a probe or a trial.
func (t *tuner) endRest(now situation) {
	if t.hasSlowedDown() {
		t.failures, t.rest = 0, firstRest
	}
	if t.base = t.epoch; !t.startProbe(now) {
		t.at = t.candidate(now)
	}
}

// hasSlowedDown reports whether the resting rung no longer does what it was chosen for.
// A narrower rung can pass its trial on what buffers beneath us still held.
func (t *tuner) hasSlowedDown() bool {
	e := t.epoch
	return t.base.elapsed > 0 && e.elapsed >= restGrowth*firstRest &&
		e.rate() < slowedDown*t.base.rate() && e.stalledShare() > costlyWaitingShare
}

func (t *tuner) epochIsOver(now situation) bool {
	e, window := t.epoch, now.inForce.window()
	streams := int64(now.inForce.streams)
	if t.probe == streamProbe {
		streams = 2
	}
	switch {
	case t.probe == orderProbe || e.elapsed < leastEpoch:
		return false
	case t.inTrial() && t.clearlyLosing(e):
		return true
	case t.inTrial() && t.ladder[t.resting].family == striped && streams > 1:
		return e.arrived >= 2*window // long enough for each stream to change stripes
	case streams > 1 && t.inTrial():
		return e.elapsed >= leastStreamEpoch && e.arrived >= streams*leastBytesPerStream
	case e.bytes < max(window, leastEpochBytes):
		return false
	case !t.inTrial() && (e.elapsed < t.leastBase() || t.order == provedSerial && e.bytes < leastBytesPerStream):
		return false
	case t.rung().family == plain && e.elapsed.Seconds() < e.rate()/1e9*plainRest.Seconds():
		return false
	case !t.inTrial():
		return e.bytes >= 2*window && (e.elapsed >= t.rest || t.hasSlowedDown())
	}
	// A clear gain needs no second window, and each costs a round trip.
	return e.bytes >= 2*window || t.gain() >= farFaster
}

// clearlyLosing goes by the clock, since a trial that is measured in bytes would last
// longest just when it is worst. It forgives the round trips that any change costs.
func (t *tuner) clearlyLosing(s sample) bool {
	grace := max(2*t.latency, leastEpoch)
	if t.rung().family == striped { // which costs little if it is wrong, and starts unevenly
		grace = longestStartup / 2 * t.latency
	}
	return (s.elapsed-grace).Seconds()*losing > t.base.timeFor(s.arrived)
}

// candidate picks the next trial, or the resting rung for none. Failures move it on
// through those that are worth trying, the likeliest first.
func (t *tuner) candidate(now situation) int {
	var options []int
	switch f := t.ladder[t.resting].family; {
	case t.base.stalledShare() <= waitingShare:
	case f == striped, t.streamsAddUp:
		options = t.wider(striped)
	case !t.anyOrder():
		options = t.wider(inOrder)
	case f <= inOrder && t.order == provedAny && now.spare && t.base.stalledShare() > mostlyWaiting:
		options = append([]int{t.ladder.firstDirect()}, t.wider(advised, deep)...)
	case f <= inOrder:
		options = t.wider(advised, deep, inOrder)
	default: // more of the same did not help much, or the tuner would not be resting here
		options = t.wider(deep, advised)
	}
	if narrower := t.ladder.narrower(t.resting); narrower >= 0 {
		options = append(options, narrower)
	}
	options = slices.DeleteFunc(options, func(i int) bool { return i < 0 || !t.worthTrying(i, now) })
	if len(options) == 0 {
		return t.resting
	}
	return options[t.failures%len(options)]
}

// wider returns the next rung up in each of the families that has one.
func (t *tuner) wider(families ...family) (rungs []int) {
	for _, f := range families {
		if i := t.ladder.wider(t.resting, f); i > t.resting {
			rungs = append(rungs, i)
		}
	}
	return rungs
}

func (t *tuner) worthTrying(i int, now situation) bool {
	from, to := t.ladder[t.resting], t.ladder[i]
	switch {
	case i < t.resting: // only memory is to be gained, and it drains a window
		return now.jobRest >= 8*from.window()
	case to.mode == ModeBuffer && to.limit > costlyLimit && t.base.stalledShare() <= costlyWaitingShare:
		return false
	case from.family == deep && to.family == deep && t.roundTrip > 0 &&
		float64(from.window()) > ampleWindow*t.base.rate()*t.roundTrip.Seconds():
		return false // the reads are queueing already
	case to.family == striped:
		return now.jobRest >= to.limit && t.base.timeFor(now.jobRest) >= longJob
	case to.family == inOrder && from.family == inOrder:
		return t.atLimit // it helps only by taking in longer bursts
	case to.family == inOrder && t.base.elapsed.Seconds() < faster*t.base.waited.Seconds():
		return false // it can only hide the consumer's own time, and there is too little
	}
	return now.jobRest >= to.window()/2
}

// gain is how many times as fast as the resting rung the trial has proved.
func (t *tuner) gain() float64 { return min(t.epoch.rate()/t.base.rate(), t.base.greatestGain()) }

// judge ends a trial.
func (t *tuner) judge(now situation) {
	needed, gain, wider := faster, t.gain(), t.at > t.resting
	switch from := t.ladder[t.resting].family; {
	case t.at < t.resting:
		needed = asFast
	case from == striped:
		needed = moreStreams
	case t.probe == streamProbe || t.rung().family == striped:
		needed, gain = firstStreams, min(gain, t.epoch.rate()/t.streamRate)
	}
	switch {
	case gain < needed:
		t.fail()
		return
	case t.probe == streamProbe:
		t.probe, t.streamsAddUp, t.at = noProbe, true, t.firstStriped(now)
		return
	}
	t.resting, t.base, t.failures, t.rest = t.at, t.epoch, 0, max(t.rest/restGrowth, firstRest)
	if f := t.rung().family; wider && gain >= farFaster && f != striped {
		next := t.wider(f)
		if f == advised && t.order == provedAny {
			next = t.wider(deep) // the kernel's queue is the next bottleneck
		} else if f == advised {
			next = t.wider(advised, deep)
		}
		if len(next) > 0 && t.worthTrying(next[0], now) {
			t.at = next[0]
		}
	}
}

// fail ends a trial that changed nothing.
func (t *tuner) fail() {
	spent := t.startup
	spent.add(t.epoch)
	if t.probe == streamProbe {
		t.streamProbeFailed()
		return
	}
	from, tried := t.ladder[t.resting].family, t.rung().family
	firstOutOfOrder := from <= inOrder && (tried == advised || tried == deep)
	adviceIgnored := t.failures == 0 && firstOutOfOrder && tried == advised
	if tried == striped && from != striped {
		t.streamsAddUp = false
		t.streamProbeFailed()
	}
	lost := time.Duration((spent.elapsed.Seconds() - t.base.timeFor(spent.arrived)) * float64(time.Second))
	if !adviceIgnored { // or else buffers get their turn at once
		t.rest = min(max(max(t.rest, firstRest)*restGrowth, restPerLoss*lost), longestRest)
	}
	if firstOutOfOrder && lost > max(ruinousTrial*t.latency, firstRest) {
		t.collapsed()
	}
	t.at = t.resting
	t.failures++
}
