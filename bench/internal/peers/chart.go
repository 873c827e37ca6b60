package peers

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/bench/internal/trial"
)

// charts plots speed against size for each input and number of cores, under
// the first of its conditions.
func (t *comparison) charts() []report.Chart {
	type subject struct {
		input *input
		cores int
	}
	var charts []report.Chart
	index, condition := map[subject]int{}, map[*input]string{}
	for _, sc := range t.scenarios {
		if sc.op != Compress || sc.input.slowStorageOnly || !slices.ContainsFunc(sc.entries, (*entry).timed) {
			continue
		}
		condition[sc.input] = cmp.Or(condition[sc.input], sc.condition)
		if sc.condition != condition[sc.input] {
			continue
		}
		i, started := index[subject{sc.input, sc.cores}]
		if !started {
			i, index[subject{sc.input, sc.cores}] = len(charts), len(charts)
			charts = append(charts, report.Chart{
				Name:  fmt.Sprintf("peers-%d", i+1),
				Title: fmt.Sprintf("Compressing %s, %s, on %s", filepath.Base(sc.input.name), conditionName(sc.condition), counted(sc.cores, "core")),
				X:     report.Axis{Label: "output size (% of the input; less is better)"},
				Y:     report.Axis{Label: "speed (MB/s)", Scale: report.Log},
			})
		}
		for _, c := range sc.entries {
			if c.timed() {
				level, _ := c.tool.level(sc.level)
				charts[i].Plot(string(c.tool), report.Point{
					X: 100 * sc.share(c), Y: trial.MBPerSecond(sc.input.size, c.median()), Label: fmt.Sprint(-level),
				})
			}
		}
	}
	return charts
}
