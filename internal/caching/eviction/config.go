package eviction

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Kind names a replacement policy.
type Kind int

// The policies. S3FIFO is a yardstick for experiments; the cache does not offer it.
const (
	Auto Kind = iota
	LRU
	FIFO
	Class
	Directory
	Fixed
	HitRatio
	HitRatioStep
	S3FIFO
)

var names = []string{"auto", "lru", "fifo", "class", "directory", "fixed", "hit-ratio", "hit-ratio-step", "s3-fifo"}

// Kinds returns every policy.
func Kinds() []Kind {
	return []Kind{Auto, LRU, FIFO, Class, Directory, Fixed, HitRatio, HitRatioStep, S3FIFO}
}

// String returns the name that Parse accepts.
func (k Kind) String() string {
	if k < 0 || int(k) >= len(names) {
		return fmt.Sprintf("policy(%d)", int(k))
	}
	return names[k]
}

// Parse returns the policy with the given name.
func Parse(name string) (Kind, error) {
	if i := slices.Index(names, name); i >= 0 {
		return Kind(i), nil
	}
	return 0, fmt.Errorf("unknown policy %q: want one of %s", name, strings.Join(names, ", "))
}

// MaxCapacity is the most blocks that a Cache can hold.
const MaxCapacity = 1 << 29

// Config describes a Cache. A policy ignores the fields of the others.
type Config struct {
	Kind     Kind
	Capacity int // in blocks

	// Smax is Fixed's cap on the protected pool, in blocks. Zero is a cap like any other.
	Smax int
	// Tuning holds the parameters of HitRatio and HitRatioStep. Nil means DefaultTuning.
	Tuning *Tuning
	// HeaderFirst makes Class rank header, index, data instead of index, header, data.
	HeaderFirst bool
}

// Tuning holds the seven parameters of the hit-ratio policies. All but Period lie between 0 and 1.
type Tuning struct {
	Period       int     // ω: accesses between adjustments; 0 means the capacity
	Alpha        float64 // α: the hit ratio wanted of the protected pool
	Beta         float64 // β: the hit ratio wanted of the normal pool
	MinProtected float64 // M: the least Smax, as a share of the capacity
	MinNormal    float64 // N: the share of the capacity that Smax leaves to the normal pool
	Raise        float64 // x: HitRatioStep raises Smax by this share of capacity - Smax
	Lower        float64 // y: HitRatioStep lowers Smax by this share of itself
}

// DefaultTuning returns the published parameters.
func DefaultTuning() Tuning {
	return Tuning{Alpha: 0.95, Beta: 0.85, MinProtected: 0.30, MinNormal: 0.10, Raise: 0.10, Lower: 0.30}
}

func (cfg Config) validate() error {
	switch {
	case cfg.Kind < Auto || cfg.Kind > S3FIFO:
		return fmt.Errorf("unknown %v", cfg.Kind)
	case cfg.Capacity < 1 || cfg.Capacity > MaxCapacity:
		return fmt.Errorf("a capacity of %d blocks is not between 1 and %d", cfg.Capacity, MaxCapacity)
	case cfg.Smax < 0:
		return fmt.Errorf("an Smax of %d blocks is negative", cfg.Smax)
	case cfg.Tuning != nil:
		return cfg.Tuning.validate()
	}
	return nil
}

func (t Tuning) validate() error {
	if t.Period < 0 {
		return fmt.Errorf("a period of %d accesses is negative", t.Period)
	}
	for _, p := range []struct {
		name  string
		share float64
	}{
		{"Alpha", t.Alpha}, {"Beta", t.Beta}, {"MinProtected", t.MinProtected},
		{"MinNormal", t.MinNormal}, {"Raise", t.Raise}, {"Lower", t.Lower},
	} {
		if math.IsNaN(p.share) || p.share < 0 || p.share > 1 {
			return fmt.Errorf("%s is %v, not between 0 and 1", p.name, p.share)
		}
	}
	const rounding = 1e-9
	if t.MinProtected+t.MinNormal > 1+rounding {
		return fmt.Errorf("MinProtected (%v) and MinNormal (%v) add up to more than 1", t.MinProtected, t.MinNormal)
	}
	return nil
}
