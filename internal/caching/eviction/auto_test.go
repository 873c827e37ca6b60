package eviction

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

// The files of these tests.
const (
	priorityFile uint64 = iota
	workFile
	otherFile
	scannedFile
)

// read accesses the first blocks of a file in order and returns the misses.
func read(c *Cache, file uint64, blocks int) (misses int) {
	for i := range int64(blocks) {
		if !c.Access(Block{Key: Key{file, i}, Priority: file == priorityFile}) {
			misses++
		}
	}
	return misses
}

// loop reads a file again and again, and returns the misses of the last time.
func loop(c *Cache, file uint64, blocks, times int) (misses int) {
	for range times {
		misses = read(c, file, blocks)
	}
	return misses
}

func TestScanEvictsNoPriorityBlock(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity := rapid.IntRange(2, 200).Draw(t, "capacity")
		protected := rapid.IntRange(1, capacity/2).Draw(t, "protected")
		c := mustNew(t, Config{Capacity: capacity})
		history := func(files ...uint64) {
			for range rapid.IntRange(0, 12).Draw(t, "reads") {
				read(c, rapid.SampledFrom(files).Draw(t, "file"), rapid.IntRange(1, 2*capacity).Draw(t, "blocks"))
			}
		}
		// The scan may cover what was busy before the priority blocks were last read.
		history(workFile, otherFile, scannedFile)
		read(c, priorityFile, protected)
		if c.Stats().Protected.Blocks != protected {
			t.Fatalf("only %d priority blocks got in", c.Stats().Protected.Blocks)
		}
		history(workFile, otherFile)

		before := c.Stats().Protected
		read(c, scannedFile, rapid.IntRange(1, 5*capacity).Draw(t, "scan"))
		if after := c.Stats().Protected; after != before {
			t.Fatalf("the scan changed the protected pool from %+v to %+v", before, after)
		}
	})
}

// This is the scan guarantee of docs/cache.md, checked from outside the policy. While
// priority blocks fill at most half the cache, one is evicted only for a normal block
// that has been missed three times before, and was last used more recently than itself.
func TestScanGuarantee(t *testing.T) {
	exceptions := 0
	rapid.Check(t, func(t *rapid.T) {
		capacity := rapid.IntRange(1, 60).Draw(t, "capacity")
		c := mustNew(t, Config{Capacity: capacity})
		misses, lastUse, now := map[Key]int{}, map[Key]int{}, 0
		access := func(k Key) {
			now++
			defer func() { lastUse[k] = now }()
			if slot, hit := c.Lookup(k); hit {
				c.Hit(slot)
				return
			}
			shielded := c.Stats().Protected.Blocks <= capacity/2
			_, victim, evicted := c.Admit(Block{Key: k, Priority: k.File == priorityFile})
			if shielded && evicted && victim.File == priorityFile {
				exceptions++
				if k.File == priorityFile || misses[k] < 3 || lastUse[k] < lastUse[victim] {
					t.Fatalf("%v (missed %d times, last used at %d) evicted %v (last used at %d)",
						k, misses[k], lastUse[k], victim, lastUse[victim])
				}
			}
			misses[k]++
		}
		for range rapid.IntRange(1, 30).Draw(t, "steps") {
			file := rapid.Uint64Range(priorityFile, scannedFile).Draw(t, "file")
			blocks := rapid.Int64Range(1, int64(capacity)*int64(1+2*file)*2/3+1).Draw(t, "blocks")
			for i := range blocks * rapid.Int64Range(1, 6).Draw(t, "laps") {
				access(Key{file, i % blocks})
			}
		}
	})
	if exceptions == 0 {
		t.Error("no priority block was ever evicted, so the rule was not put to the test")
	}
}

func TestRepeatedBackupsSpareBothPools(t *testing.T) {
	c := mustNew(t, Config{Capacity: 1000})
	read(c, priorityFile, 500)
	loop(c, workFile, 400, 2)
	loop(c, scannedFile, 5000, 7)
	if p, n := read(c, priorityFile, 500), read(c, workFile, 400); p+n > 0 {
		t.Errorf("%d priority and %d normal blocks were lost", p, n)
	}
}

func TestSplitAdapts(t *testing.T) {
	c := mustNew(t, Config{Capacity: 1000})
	for _, phase := range []struct {
		name string
		file uint64
	}{
		{"a busy protected pool takes most of the cache", priorityFile},
		{"an idle one does not starve the normal pool", workFile},
		{"it comes back", priorityFile},
		{"the normal pool turns to other work", otherFile},
	} {
		if misses := loop(c, phase.file, 850, 10); misses > 0 {
			t.Errorf("%s: still %d misses a lap", phase.name, misses)
		}
	}
}

func TestSetSmaxOverridesAuto(t *testing.T) {
	c := mustNew(t, Config{Capacity: 100})
	read(c, priorityFile, 90)
	for _, smax := range []int{80, 20} {
		c.SetSmax(smax)
		loop(c, workFile, 95, 10)
		if st := c.Stats(); st.Protected.Blocks != smax || st.Smax != smax {
			t.Errorf("with Smax %d: %+v", smax, st)
		}
	}
	c.SetSmax(-1)
	if misses := loop(c, priorityFile, 80, 10); misses > 0 {
		t.Errorf("adapting again: still %d misses a lap", misses)
	}
}
