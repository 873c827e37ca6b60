package eviction

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func mustNew(t interface{ Fatal(...any) }, cfg Config) *Cache {
	c, err := New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// letter makes a block of a letter: capitals have priority, h is a header and i an index.
func letter(r rune) Block {
	class := map[rune]BlockClass{'h': Header, 'i': Index}[r]
	return Block{Key: Key{File: uint64(r)}, Priority: r < 'a', Class: class}
}

// play accesses blocks and returns the victims.
func play(c *Cache, letters string) string {
	var victims strings.Builder
	for _, r := range letters {
		if s, ok := c.Lookup(letter(r).Key); ok {
			c.Hit(s)
		} else if _, victim, evicted := c.Admit(letter(r)); evicted {
			victims.WriteRune(rune(victim.File))
		}
	}
	return victims.String()
}

func TestVictims(t *testing.T) {
	for _, tc := range []struct {
		name              string
		cfg               Config
		accesses, victims string
	}{
		{"lru spares what was used", Config{Kind: LRU}, "Abc" + "Ade", "bc"},
		{"fifo ignores use", Config{Kind: FIFO}, "Abc" + "Ade", "Ab"},
		{"class takes data first", Config{Kind: Class}, "hab" + "acd", "ab"},
		{"class ranks index over header", Config{Kind: Class, Capacity: 2}, "ih" + "a", "h"},
		{"class ranks header over index", Config{Kind: Class, Capacity: 2, HeaderFirst: true}, "hi" + "a", "i"},
		{"directory drains the normal pool first", Config{Kind: Directory}, "Aab" + "BCDc", "abAB"},
		{"under the cap", Config{Kind: Fixed, Smax: 2}, "Aab" + "B", "a"},
		{"at the cap", Config{Kind: Fixed, Smax: 1}, "Aab" + "cB", "aA"},
		{"over the cap", Config{Kind: Fixed, Smax: 1}, "aAB" + "bc", "Aa"},
		{"the other pool gives", Config{Kind: Fixed, Smax: 0}, "abc" + "Ad", "aA"},
		{"s3-fifo keeps what was used", Config{Kind: S3FIFO}, "aabc" + "defg", "bcde"},
	} {
		if tc.cfg.Capacity == 0 {
			tc.cfg.Capacity = 3
		}
		if got := play(mustNew(t, tc.cfg), tc.accesses); got != tc.victims {
			t.Errorf("%s: evicted %q, want %q", tc.name, got, tc.victims)
		}
	}
}

func TestSmaxFollowsHitRatios(t *testing.T) {
	const (
		threeHits  = "AAAABCDEFG" // of ten
		normalOnly = "aaaabcdefg"
	)
	base := Tuning{Period: 10, Alpha: 0.7, Beta: 0.5, Raise: 0.1, Lower: 0.3}
	bounded := base
	bounded.MinProtected, bounded.MinNormal = 0.3, 0.1
	for _, tc := range []struct {
		name       string
		kind       Kind
		tuning     Tuning
		accesses   string
		from, want int
	}{
		{"raise by the shortfall", HitRatio, base, threeHits, 0, 4},
		{"lower by the shortfall", HitRatio, base, normalOnly, 50, 48},
		{"raising comes first", HitRatio, base, "ABCDEabcde", 50, 54},
		{"both content", HitRatio, base, "AAAAAaaaaa", 50, 50},
		{"exactly alpha is enough", HitRatioStep, base, "AAAAAAAABC", 50, 50},
		{"nothing before the period ends", HitRatio, bounded, threeHits[1:], 0, 0},
		{"at least M", HitRatio, bounded, normalOnly, 0, 30},
		{"at most all but N", HitRatio, bounded, threeHits, 89, 90},
		{"step up", HitRatioStep, base, threeHits, 20, 28},
		{"step down", HitRatioStep, base, normalOnly, 20, 14},
		{"each period counts afresh", HitRatio, base, threeHits + threeHits, 0, 4},
	} {
		c := mustNew(t, Config{Kind: tc.kind, Capacity: 100, Tuning: &tc.tuning})
		if tc.from > 0 {
			c.SetSmax(tc.from)
		}
		play(c, tc.accesses)
		if got := c.Stats().Smax; got != tc.want {
			t.Errorf("%s: Smax is %d, want %d", tc.name, got, tc.want)
		}
	}
}

func TestOnlyCappedPoliciesTakeSmax(t *testing.T) {
	for _, kind := range Kinds() {
		want := slices.Contains([]Kind{Auto, Fixed, HitRatio, HitRatioStep}, kind)
		c := mustNew(t, Config{Kind: kind, Capacity: 10})
		if c.SetSmax(3) != want || (c.Stats().Smax == 3) != want {
			t.Errorf("%v: Smax is %d", kind, c.Stats().Smax)
		}
	}
}

func TestHitAllocatesNothing(t *testing.T) {
	for _, kind := range Kinds() {
		c := mustNew(t, Config{Kind: kind, Capacity: 4})
		play(c, "aAbB")
		a, b := letter('a'), letter('B')
		if n := testing.AllocsPerRun(100, func() { c.Access(a); c.Access(b) }); n != 0 {
			t.Errorf("%v: %v allocations", kind, n)
		}
	}
}

func TestNames(t *testing.T) {
	for _, kind := range Kinds() {
		if got, err := Parse(kind.String()); got != kind || err != nil {
			t.Errorf("Parse(%q) = %v, %v", kind, got, err)
		}
	}
	if _, err := Parse("mru"); err == nil || !strings.Contains(err.Error(), "hit-ratio-step") {
		t.Errorf("an unknown name gave %v", err)
	}
}

func TestBadConfig(t *testing.T) {
	for _, cfg := range []Config{
		{},
		{Capacity: MaxCapacity + 1},
		{Capacity: 1, Kind: -1},
		{Capacity: 1, Smax: -1},
		{Capacity: 1, Tuning: &Tuning{Period: -1}},
		{Capacity: 1, Tuning: &Tuning{Beta: math.NaN()}},
		{Capacity: 1, Tuning: &Tuning{MinProtected: 0.6, MinNormal: 0.5}},
	} {
		if _, err := New(cfg); err == nil {
			t.Errorf("%+v was accepted", cfg)
		}
	}
}
