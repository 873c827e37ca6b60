package prefetch

import (
	"math/rand/v2"
	"testing"
	"time"
)

// A model gives the bytes a second that storage delivers under a setting.
type model func(settings) float64

// remote answers after a round trip. The kernel alone keeps 256 KiB in flight.
func remote(rate float64, roundTrip time.Duration, takesAdvice bool) model {
	return func(s settings) float64 {
		inFlight := int64(256 * kib)
		if s.mode == ModeBuffer {
			inFlight = int64(s.depth) * s.step
		} else if s.mode == ModeAdvise && takesAdvice {
			inFlight = s.limit
		}
		return min(rate, float64(inFlight)/roundTrip.Seconds())
	}
}

// local is only slowed down by help.
func local(rate float64) model {
	return func(s settings) float64 {
		if s.mode == ModeOff {
			return rate
		}
		return 0.6 * rate
	}
}

// run feeds the tuner a consumer of so many bytes, which computes at a given rate, and
// returns its mean rate.
func run(t *tuner, model model, computeRate float64, bytes int64) float64 {
	const read = 128 * kib
	rng, total := rand.New(rand.NewPCG(1, 1)), time.Duration(0)
	for done := int64(0); done < bytes; done += read {
		s := t.rung().settings
		seconds := func(rate float64) time.Duration { return time.Duration(read / rate * float64(time.Second)) }
		compute := seconds(computeRate)
		elapsed := max(compute, seconds(model(s)*(0.8+0.4*rng.Float64())))
		t.observe(sample{read, read, elapsed, elapsed - compute}, situation{inForce: s, ahead: s.limit, jobRest: bytes - done})
		total += elapsed
	}
	return float64(bytes) / total.Seconds()
}

func TestTunerNearsTheBestRungOnAnyStorage(t *testing.T) {
	const instant = 100e9
	for name, c := range map[string]struct {
		model model
		best  float64
	}{
		"near network":     {remote(1000e6, time.Millisecond, true), 1000e6},
		"network":          {remote(400e6, 5*time.Millisecond, true), 400e6},
		"far network":      {remote(300e6, 60*time.Millisecond, true), 300e6},
		"advice ignored":   {remote(400e6, 10*time.Millisecond, false), 400e6},
		"hard disk":        {local(150e6), 150e6},
		"solid-state disk": {local(2000e6), 2000e6},
	} {
		if got := run(newTuner(storage{kind: advisable}, Options{}), c.model, instant, 4096*mib); got < 0.88*c.best {
			t.Errorf("%s: %.0f MB/s of %.0f", name, got/1e6, c.best/1e6)
		}
	}
}

func TestTunerLeavesAConsumerAloneThatNeverWaits(t *testing.T) {
	tuner := newTuner(storage{kind: advisable}, Options{})
	run(tuner, func(s settings) float64 {
		if s.mode != ModeOff {
			t.Fatalf("tried %+v", s)
		}
		return 1e9
	}, 50e6, 1024*mib)
}

func TestTunerFollowsStorageThatChanges(t *testing.T) {
	tuner := newTuner(storage{kind: advisable}, Options{})
	for _, phase := range []struct {
		model model
		limit int64 // or half as much, in buffers
	}{
		{local(500e6), 0},
		{remote(300e6, 60*time.Millisecond, true), 32 * mib},
		{remote(300e6, 2*time.Millisecond, true), 2 * mib},
		{local(500e6), 0},
	} {
		run(tuner, phase.model, 100e9, 65536*mib)
		if got := tuner.ladder[tuner.resting]; got.limit > phase.limit || got.limit < phase.limit/2 {
			t.Errorf("rests at %+v, want a limit of %d", got, phase.limit)
		}
	}
}

// widestOverALongRun feeds the tuner a consumer whose pace wanders by itself, and
// returns the longest limit that was ever in force.
func widestOverALongRun(k kind, waitShare float64, ahead func(settings) int64) (limit int64) {
	const read = 128 * kib
	tuner, rng := newTuner(storage{kind: k}, Options{}), rand.New(rand.NewPCG(1, 1))
	var elapsed time.Duration
	for i := range 1 << 20 {
		if i%50 == 0 {
			elapsed = time.Duration(300+rng.IntN(1500)) * time.Microsecond
		}
		s := tuner.rung().settings
		tuner.observe(sample{read, read, elapsed, time.Duration(waitShare * float64(elapsed))}, situation{inForce: s, ahead: ahead(s), jobRest: 1 << 40})
		limit = max(limit, s.limit)
	}
	return limit
}

func TestLuckAloneTakesNoMemory(t *testing.T) {
	full, empty := func(s settings) int64 { return s.limit }, func(s settings) int64 { return s.step }
	if got := widestOverALongRun(advisable, 0.09, full); got > 2*mib {
		t.Errorf("a consumer that hardly waits came to a limit of %d", got)
	}
	if got := widestOverALongRun(advisable, 0.2, full); got > costlyLimit {
		t.Errorf("a consumer that waits a little came to a limit of %d", got)
	}
	if got := widestOverALongRun(stream, 0.95, empty); got != inOrderRungs[0].limit {
		t.Errorf("a stream that never fills its limit came to one of %d", got)
	}
	if got := widestOverALongRun(stream, 0.95, full); got == inOrderRungs[0].limit {
		t.Error("a stream that comes in long bursts was never given more room")
	}
}
