package prefetch

import (
	"slices"
	"time"
)

// This file is the part of the tuner that finds out what storage can bear. The reads
// that it asks for are made in probing.go.
//
// Some file systems, such as rclone and most object stores behind FUSE, keep one stream
// for each open file. A read out of order drops the stream and costs a new request, so a
// trial of many reads in flight is ten times slower than plain reading, and cannot be
// called back. So the tuner first puts two questions, each on a descriptor of its own and
// near the end of the file, while the consumer's stream runs on:
//
//	           consumer                                   stream probe   order probe
//	──────────────┼→──────────────────────────────────────┼→→→→→→→→───────·──────·┤
//
// The order probe makes two small reads at once. Storage that answers in any order takes
// one round trip for both. A stream serves one after the other, and so does a hard disk.
// The stream probe reads in order, and is judged like a trial: did the sum of the two
// streams rise?
//
//	                   order probe     stream probe     the tuner may use
//	local, or cached   not needed      not needed       advice, depth
//	sshfs, NFS         together        not needed       advice, depth, direct reads
//	hard disk          in turn         no gain          one read in flight
//	a fast stream      in turn         no gain          one read in flight
//	a capped stream    in turn         adds up          several streams
const (
	// nearby is less than a new request takes on any network. Storage that always answers
	// sooner is safe to try anything on.
	nearby = time.Millisecond
	// kernelWindow is the most that a round trip brings when only the kernel's usual
	// read-ahead is in flight. Storage that delivers no more is likely to gain from depth.
	kernelWindow = mib
	// longJob, in seconds, repays a probe that is unlikely to gain. It costs a few hundredths.
	longJob = 1.0
	// A stream of more than fastStream bytes a second is seldom capped, and a probe would take
	// its bandwidth. Only a job of hugeJob bytes hides that.
	fastStream, hugeJob = 150e6, 2 << 30

	// fading is what is left of an earlier rate after each epoch.
	fading = 0.95

	// An order probe can take so many times the latency, and the process cannot end before it.
	longestOrderProbe = 5
	// A probe without a spare descriptor costs the consumer three new requests, and is
	// made only in a job of so many times the latency.
	disturbingProbe = 30
	// A new stream that takes so many times the latency to start is of no use.
	longestStartup = 20

	// probeBytes is the room that the stream probe has, at the end of the file.
	probeBytes = 16 * mib
	// leastStriped is the shortest rest of a file that has room for that probe, and for stripes.
	leastStriped = 3 * probeBytes
	// leastProbed is the shortest file that repays a round trip to open a spare descriptor.
	leastProbed = 4 * mib
)

// An order is what is known of how storage takes reads that are out of order.
type order int

const (
	unknownOrder order = iota
	assumedAny         // it keeps no streams, or the user's settings leave no choice
	provedAny
	provedSerial
)

type probe int

const (
	noProbe probe = iota
	orderProbe
	streamProbe
)

type probes struct {
	probe     probe // the one that is wanted, or under way
	order     order
	roundTrip time.Duration // as the order probe saw it, if storage answers in any order
	latency   time.Duration // the longest wait for one small read before the first probe
	laterWait time.Duration // the same, without the very first read

	plainRate    float64       // with at most one read in flight
	streamRate   float64       // the best of the latest plainRates, since one may be low by chance
	streamPause  time.Duration // until the next stream probe
	orderPause   time.Duration // until the next order probe
	streamProbes int           // that have failed
	orderProbes  int
	streamsAddUp bool // as the stream probe has shown
}

func (p *probes) anyOrder() bool {
	return p.order == assumedAny || p.order == provedAny || p.order == unknownOrder && p.latency < nearby
}

// clearedForAdvice is anyOrder, except that it does not take storage for nearby before
// it has been timed.
func (t *tuner) clearedForAdvice() bool {
	return t.anyOrder() && (t.order != unknownOrder || t.base.elapsed > 0)
}

func (t *tuner) noteLatency(s sample) {
	t.streamPause, t.orderPause = max(t.streamPause-s.elapsed, 0), max(t.orderPause-s.elapsed, 0)
	// Later waits may be long for reasons of our own, such as a trial.
	if t.orderProbes == 0 && t.rung().family <= inOrder {
		const smallRead = 256 * kib
		wait := s.waited * smallRead / time.Duration(max(s.bytes, smallRead))
		if t.latency > 0 {
			t.laterWait = max(t.laterWait, wait)
		}
		t.latency = max(t.latency, wait)
	}
}

// leastBase is how long plain reads are timed before anything rests on their rate. A stream
// starts slowly, and comes in bursts.
func (t *tuner) leastBase() time.Duration {
	switch {
	case t.latency < nearby || t.order == assumedAny || t.order == provedAny:
		return 0
	case t.base.elapsed > 0:
		return leastStreamEpoch
	}
	return min(t.latency/2, leastStreamEpoch)
}

// probeSpread is how far apart the order probe's reads lie: further than a stream
// could get by reading on, in place of a new request.
func (t *tuner) probeSpread() int64 {
	return max(int64(2*t.latency.Seconds()*t.plainRate), kernelWindow)
}

func (t *tuner) hasRoomForProbe(p probe, fileRest int64) bool {
	if p == streamProbe {
		return fileRest >= leastStriped
	}
	return fileRest >= t.probeSpread()+kernelWindow/2
}

// startProbe asks for a probe if one is worth its cost, after an epoch on the resting rung.
func (t *tuner) startProbe(now situation) bool {
	if t.rung().family <= inOrder {
		t.plainRate = t.base.rate()
		t.streamRate = max(t.plainRate, t.streamRate*fading)
	}
	switch {
	case t.order == assumedAny || t.streamsAddUp || t.latency < nearby || t.base.stalledShare() <= waitingShare:
	case t.wantsOrderProbe(now):
		t.probe = orderProbe
	case t.wantsStreamProbe(now):
		t.probe = streamProbe
	}
	return t.probe != noProbe
}

func (t *tuner) wantsOrderProbe(now situation) bool {
	rest, latency := t.base.timeFor(now.jobRest), t.latency.Seconds()
	switch {
	case t.order == provedAny || t.orderPause > 0 || t.rung().family > inOrder:
		return false
	case !t.hasRoomForProbe(orderProbe, now.fileRest) || rest < longestOrderProbe*latency:
		return false
	case !now.spare && rest < disturbingProbe*latency:
		return false
	}
	// The first read can take several round trips. Where each later one takes another,
	// those are the better measure.
	if t.laterWait >= t.latency/4 {
		latency = min(latency, 1.5*t.laterWait.Seconds())
	}
	return t.streamRate*latency <= kernelWindow || t.order == unknownOrder && t.repaysLongShot(now)
}

func (t *tuner) wantsStreamProbe(now situation) bool {
	// Storage may take any order and still cap a stream, as rclone does behind its disk cache.
	depthIsNoHelp := t.order == provedSerial || t.order == provedAny && t.failures > 0 && t.base.rate() < farFaster*t.plainRate
	return depthIsNoHelp && t.streamPause == 0 && t.ladder.hasStripes() && t.rung().family != striped &&
		t.base.stalledShare() > costlyWaitingShare && t.hasRoomForProbe(streamProbe, now.fileRest) && t.repaysLongShot(now)
}

func (t *tuner) repaysLongShot(now situation) bool {
	return t.base.elapsed >= leastStreamEpoch && float64(now.jobRest)/t.streamRate >= longJob &&
		(t.streamRate < fastStream || now.jobRest >= hugeJob)
}

// orderProbed takes the times after which the probe's reads were answered.
func (t *tuner) orderProbed(answers []time.Duration) {
	first, last := slices.Min(answers), slices.Max(answers)
	t.probe, t.rest = noProbe, 0
	switch {
	case first < nearby/4: // a cache has answered, which shows nothing
		last = max(last, t.latency)
	// A stream answers them a request apart, and only after several: a seventh of the whole
	// at least. The sooner they come, the more of a difference is put down to noise.
	case last < 2*t.latency && last-first < last/10, last < t.latency && last-first < last/4:
		t.order, t.roundTrip = provedAny, last
		t.epoch.add(t.base) // so that the first trial need not wait for a new base
	default:
		t.order, t.epoch = provedSerial, sample{} // the probe has taken some of the bandwidth
	}
	// A busy CPU can delay one answer, so that verdict is checked again, ever more rarely.
	t.orderProbes++
	t.orderPause = last * 10 << min(2*t.orderProbes, 20)
}

// firstStriped returns the rung for storage on which two streams have just added up. Two are
// not tried again. A trial of more streams against fewer takes a second, so a long job with
// a quick consumer starts at the top, and may come down later.
func (t *tuner) firstStriped(now situation) int {
	const half = mostTunedStreams / 2
	if now.jobRest >= half*mostStriped && t.base.greatestGain() > half {
		return t.ladder.withStreams(mostTunedStreams)
	}
	return t.ladder.withStreams(half)
}

// collapsed notes a trial of reads out of order that did great harm. It overrules the probe.
func (t *tuner) collapsed() {
	if t.order != assumedAny {
		t.order, t.orderPause, t.rest = provedSerial, longestRest, firstRest
	}
}

// streamProbeFailed ends a probe that gained nothing. One slow moment can cause that, and
// much is at stake, so it is repeated: after the time for some probeBytes, and ever more rarely.
func (t *tuner) streamProbeFailed() {
	const firstPause = 4 * probeBytes
	pause := time.Duration(firstPause / t.streamRate * float64(time.Second))
	t.probe, t.streamPause = noProbe, max(pause, time.Second)<<min(2*t.streamProbes, 12)
	t.streamProbes++
}

// abandonProbe is for a probe that could not be made, or whose file has been closed.
func (t *tuner) abandonProbe() {
	if t.probe == streamProbe {
		t.streamPause = time.Second
	} else {
		t.orderPause = time.Second
	}
	t.probe, t.epoch, t.startup = noProbe, sample{}, sample{}
}

// sparesFor tells which further descriptors are likely to be needed for so many bytes:
// one for the order probe or for direct reads, and so many for streams.
func (t *tuner) sparesFor(bytes int64) (direct bool, streams int) {
	switch r := t.rung(); {
	case r.family == striped && len(t.ladder) == 1:
		return false, r.streams
	case r.family == striped:
		return false, int(min(bytes/shortestStripe, mostTunedStreams))
	case t.order == assumedAny || t.base.elapsed > 0 && t.latency < nearby:
		return false, 0
	case t.order == provedAny:
		return r.direct && bytes >= leastDirect, 0
	}
	if bytes >= leastStriped && t.streamPause == 0 && t.ladder.hasStripes() {
		streams = mostTunedStreams
	}
	return t.order == unknownOrder && len(t.ladder) > 1 && bytes >= max(leastProbed, t.probeSpread()), streams
}
