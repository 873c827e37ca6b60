package report

import "slices"

// Figures returns the charts, with one colour and shape for each name of a series in all of them.
func (r *Report) Figures() []Chart {
	styles := map[string]int{}
	charts := slices.Clone(r.Charts)
	for i := range charts {
		charts[i].styles = styles
		for _, series := range charts[i].Series {
			if _, chosen := styles[series.Name]; !chosen {
				styles[series.Name] = r.freeStyle(series.Name, styles)
			}
		}
	}
	return charts
}

// freeStyle returns a style that nothing has yet. When the colours have run out,
// it prefers one whose colour is not in any chart beside the name.
func (r *Report) freeStyle(name string, styles map[string]int) int {
	if len(styles) < len(seriesColors) {
		return len(styles)
	}
	taken := make([]bool, len(seriesColors))
	for _, chart := range r.Charts {
		if !slices.ContainsFunc(chart.Series, func(s Series) bool { return s.Name == name }) {
			continue
		}
		for _, neighbour := range chart.Series {
			if style, chosen := styles[neighbour.Name]; chosen {
				taken[style%len(taken)] = true
			}
		}
	}
	if free := slices.Index(taken, false); free >= 0 {
		return free
	}
	return len(styles)
}
