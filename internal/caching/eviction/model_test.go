package eviction

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// model is the published rules in their plainest form: one list, oldest first.
type model struct {
	Config
	blocks []Block
	period []outcome
}

type outcome struct{ priority, hit bool }

func (m *model) scur() (n int) {
	for _, b := range m.blocks {
		if b.Priority {
			n++
		}
	}
	return n
}

// worth is lowest for the blocks that go first.
func (m *model) worth(b, incoming Block) int {
	fromProtected := false
	switch m.Kind {
	case LRU, FIFO:
		return 0
	case Class:
		if m.HeaderFirst {
			return slices.Index([]BlockClass{Data, Index, Header}, b.Class)
		}
		return slices.Index([]BlockClass{Data, Header, Index}, b.Class)
	case Fixed, HitRatio, HitRatioStep:
		fromProtected = m.scur() > m.Smax || m.scur() == m.Smax && incoming.Priority
	}
	if b.Priority == fromProtected {
		return 0
	}
	return 1
}

func (m *model) access(b Block) bool {
	i := slices.Index(m.blocks, b)
	hit := i >= 0
	if !hit && len(m.blocks) == m.Capacity {
		i = slices.Index(m.blocks, slices.MinFunc(m.blocks, func(x, y Block) int { return m.worth(x, b) - m.worth(y, b) }))
	}
	if !hit || m.Kind != FIFO && m.Kind != Class {
		m.blocks = append(m.blocks, b)
		if i >= 0 {
			m.blocks = slices.Delete(m.blocks, i, i+1)
		}
	}
	if m.period = append(m.period, outcome{b.Priority, hit}); len(m.period) == m.Tuning.Period {
		if m.Kind == HitRatio || m.Kind == HitRatioStep {
			m.adjust()
		}
		m.period = nil
	}
	return hit
}

func (m *model) adjust() {
	count := map[outcome]float64{}
	for _, o := range m.period {
		count[o]++
	}
	ratio := func(priority bool) (ratio, accesses float64) {
		accesses = count[outcome{priority, true}] + count[outcome{priority, false}]
		return count[outcome{priority, true}] / accesses, accesses // NaN, which is under nothing, without accesses
	}
	t, whole, smax := m.Tuning, float64(m.Capacity), float64(m.Smax)
	var change map[Kind]float64
	if r, n := ratio(true); r < t.Alpha {
		change = map[Kind]float64{HitRatio: (t.Alpha - r) * n, HitRatioStep: t.Raise * (whole - smax)}
	} else if r, n := ratio(false); r < t.Beta {
		change = map[Kind]float64{HitRatio: -(t.Beta - r) * n, HitRatioStep: -t.Lower * smax}
	}
	smax += math.Round(change[m.Kind])
	m.Smax = int(min(max(smax, math.Round(t.MinProtected*whole)), whole-math.Round(t.MinNormal*whole)))
}

// Every policy keeps its books straight, and the published ones evict just what the model does.
func TestAgainstModel(t *testing.T) {
	for _, kind := range Kinds() {
		t.Run(kind.String(), rapid.MakeCheck(func(t *rapid.T) { checkAgainstModel(t, kind) }))
	}
}

func checkAgainstModel(t *rapid.T, kind Kind) {
	share := func(most int) float64 { return float64(rapid.IntRange(0, most).Draw(t, "percent")) / 100 }
	cfg := Config{
		Kind:        kind,
		Capacity:    rapid.IntRange(1, 10).Draw(t, "capacity"),
		HeaderFirst: rapid.Bool().Draw(t, "headerFirst"),
		Tuning: &Tuning{
			Period: rapid.IntRange(1, 12).Draw(t, "period"), Alpha: share(100), Beta: share(100),
			MinProtected: share(50), MinNormal: share(50), Raise: share(100), Lower: share(100),
		},
	}
	c, m := mustNew(t, cfg), &model{Config: cfg}
	keys := rapid.Custom(func(t *rapid.T) Key {
		return Key{rapid.Uint64Range(0, 5).Draw(t, "file"), rapid.Int64Range(0, 2).Draw(t, "index")}
	})
	priorityFiles := 0b000111
	priority := func(k Key) bool { return priorityFiles>>k.File&1 == 1 }
	evicted := func(b Block) bool { _, ok := c.Lookup(b.Key); return !ok }

	t.Repeat(map[string]func(*rapid.T){
		"access": func(t *rapid.T) {
			for _, k := range rapid.SliceOfN(keys, 1, 20).Draw(t, "keys") {
				b := Block{k, priority(k), BlockClass(k.Index)}
				hit, want := c.Access(b), slices.Contains(m.blocks, b)
				if kind != Auto && kind != S3FIFO {
					m.access(b)
				} else if !want {
					full := len(m.blocks) == m.Capacity
					if m.blocks = append(slices.DeleteFunc(m.blocks, evicted), b); full && len(m.blocks) != m.Capacity {
						t.Fatalf("a full cache now holds %d blocks", len(m.blocks))
					}
				}
				if hit != want {
					t.Fatalf("%v: hit is %v", b, hit)
				}
			}
		},
		"remove": func(t *rapid.T) {
			k := keys.Draw(t, "key")
			c.Remove(k)
			m.blocks = slices.DeleteFunc(m.blocks, func(b Block) bool { return b.Key == k })
		},
		"reclassify": func(t *rapid.T) {
			priorityFiles = rapid.IntRange(0, 63).Draw(t, "priorityFiles")
			c.Reclassify(priority)
			for i := range m.blocks {
				m.blocks[i].Priority = priority(m.blocks[i].Key)
			}
		},
		"smax": func(t *rapid.T) {
			smax := rapid.IntRange(-1, cfg.Capacity).Draw(t, "smax")
			c.SetSmax(smax)
			if smax >= 0 {
				m.Smax = smax
			} else if kind == Fixed {
				m.Smax = cfg.Smax
			}
		},
		"": func(t *rapid.T) {
			st := c.Stats()
			if slices.ContainsFunc(m.blocks, evicted) || st.Protected.Blocks != m.scur() ||
				st.Normal.Blocks != len(m.blocks)-m.scur() {
				t.Fatalf("the model holds %v, the cache %v: %+v", m.blocks, c.slots, st)
			}
			if _, capped := c.rule.(capped); capped && st.Smax != m.Smax {
				t.Fatalf("Smax is %d, want %d", st.Smax, m.Smax)
			}
			if len(c.entries) > cfg.Capacity {
				t.Fatalf("%d slots for a capacity of %d", len(c.entries), cfg.Capacity)
			}
		},
	})
}
