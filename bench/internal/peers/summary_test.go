package peers

import (
	"slices"
	"testing"
	"time"

	"github.com/headstart/headstart/bench/internal/launch"
)

func TestSummary(t *testing.T) {
	ran := func(tool Tool, times ...time.Duration) *entry {
		c := &entry{tool: tool}
		for _, wall := range times {
			c.runs = append(c.runs, launch.Usage{Wall: wall})
		}
		return c
	}
	of := func(op Op, entries ...*entry) scenario { return scenario{op: op, cores: 1, entries: entries} }
	failed := ran("pv", 1)
	failed.failure = launch.Faultf("wrong output")
	c := comparison{scenarios: []scenario{
		of(Cat, failed, ran("cat", 300), ran("pcat", 100)),
		of(Compress, ran("pgzip", 150), ran("igzip", 100)),
		of(Compress, ran("gzip", 900), ran("pgzip", 100), ran("pigz", 400)),
		of(Compress, ran("pgzip", 100), ran("igzip", 125)),
		of(Compress, ran("pgzip", 100, 100, 130), ran("pigz", 120, 120, 120)),
		of(Decompress, ran("pgzip", 100), ran("igzip", 101)),
		of(Tree, ran("pgzip", 100)),
		{op: Decompress, cores: 2, entries: []*entry{ran("pgzip", 100), ran("igzip", 150)}},
		{op: Tree, cores: 2, entries: []*entry{ran("pgzip -p8", 100), ran("pigz", 200)}},
	}}
	for i := range c.scenarios {
		c.scenarios[i].input = &input{name: "log"}
	}
	for i := 1; i <= 4; i++ {
		c.scenarios[i].level = i
	}
	want := []string{
		"Compressing on 1 core: pgzip was fastest in 2 of 4 cases (level 2; level 3), at 1.25× to 4.00× the speed of the next tool. " +
			"igzip was fastest in 1 of 4 cases (level 1), at 1.50× the speed of pgzip. " +
			"pgzip and pigz were about equal in 1 of 4 cases (level 4).",
		"Decompressing on 1 core: pgzip and igzip were about equal.",
		"Decompressing on 2 cores: pgzip was fastest, at 1.50× the speed of igzip (1 thread).",
		"Copying on 1 core: pcat was fastest, at 3.00× the speed of cat.",
		"Compressing in place on 2 cores: pgzip -p8 (8 threads) was fastest, at 2.00× the speed of pigz.",
	}
	if got := summary(c.leaders()); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
