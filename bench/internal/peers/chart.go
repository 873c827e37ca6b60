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
func (t *contest) charts() []report.Chart {
	type subject struct {
		input *input
		cores int
	}
	var charts []report.Chart
	index, condition := map[subject]int{}, map[*input]string{}
	for _, h := range t.heats {
		if h.op != Compress || h.input.glance || !slices.ContainsFunc(h.contestants, (*contestant).timed) {
			continue
		}
		condition[h.input] = cmp.Or(condition[h.input], h.condition)
		if h.condition != condition[h.input] {
			continue
		}
		i, started := index[subject{h.input, h.cores}]
		if !started {
			i, index[subject{h.input, h.cores}] = len(charts), len(charts)
			charts = append(charts, report.Chart{
				Name:  fmt.Sprintf("peers-%d", i+1),
				Title: fmt.Sprintf("%s, %s, cores: %d", filepath.Base(h.input.name), conditionName(h.condition), h.cores),
				X:     report.Axis{Label: "size (% of the input; less is better)"},
				Y:     report.Axis{Label: "speed (MB/s)", Scale: report.Log},
			})
		}
		for _, c := range h.contestants {
			if c.timed() {
				level, _ := c.tool.level(h.level)
				charts[i].Plot(string(c.tool), report.Point{
					X: 100 * h.share(c), Y: trial.MBPerSecond(h.input.size, c.median()), Label: fmt.Sprint(-level),
				})
			}
		}
	}
	return charts
}
