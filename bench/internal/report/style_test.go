package report

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

var lineColor = regexp.MustCompile(`stroke:(#\w+);stroke-width:1.5`)

func TestASeriesHasOneColourInAllChartsAndLogarithmicAxesSaySo(t *testing.T) {
	r := Report{Charts: []Chart{{Y: Axis{Scale: Log}}, {}}}
	for i, tools := range [][]string{{"pgzip", "igzip", "pigz"}, {"pigz"}} {
		for _, tool := range tools {
			r.Charts[i].Plot(tool, Point{X: 1, Y: 1})
			r.Charts[i].Plot(tool, Point{X: 2, Y: 2})
		}
	}
	var colors [2][]string
	for i, chart := range r.Figures() {
		var svg strings.Builder
		if err := chart.WriteSVG(&svg); err != nil || strings.Contains(svg.String(), "logarithmic") != (i == 0) {
			t.Errorf("chart %d is marked wrongly; error %v", i, err)
		}
		for _, match := range lineColor.FindAllStringSubmatch(svg.String(), -1) {
			if !slices.Contains(colors[i], match[1]) {
				colors[i] = append(colors[i], match[1])
			}
		}
	}
	if len(colors[0]) != 3 || !slices.Equal(colors[1], colors[0][2:]) {
		t.Errorf("colours %v", colors)
	}
}
