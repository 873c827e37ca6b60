package cachebench

import (
	"fmt"

	"github.com/headstart/headstart/bench/internal/report"
	"github.com/headstart/headstart/internal/caching/eviction"
	"github.com/headstart/headstart/internal/caching/replay"
)

// A parameter is one of the seven of the hit-ratio policies, with the values that
// are tried. The period is given as a share of the capacity.
type parameter struct {
	name   string
	kind   eviction.Kind
	values []float64
	field  func(*eviction.Tuning) *float64 // nil for the period
}

var parameters = []parameter{
	{"period", eviction.HitRatio, []float64{0.25, 0.5, 1, 2, 4}, nil},
	{"alpha", eviction.HitRatio, []float64{0.5, 0.7, 0.85, 0.95, 1}, func(t *eviction.Tuning) *float64 { return &t.Alpha }},
	{"beta", eviction.HitRatio, []float64{0.5, 0.7, 0.85, 0.95, 1}, func(t *eviction.Tuning) *float64 { return &t.Beta }},
	{"min-protected", eviction.HitRatio, []float64{0, 0.1, 0.3, 0.5, 0.7}, func(t *eviction.Tuning) *float64 { return &t.MinProtected }},
	{"min-normal", eviction.HitRatio, []float64{0, 0.1, 0.3, 0.5, 0.7}, func(t *eviction.Tuning) *float64 { return &t.MinNormal }},
	{"raise", eviction.HitRatioStep, []float64{0.05, 0.1, 0.3, 0.5, 0.9}, func(t *eviction.Tuning) *float64 { return &t.Raise }},
	{"lower", eviction.HitRatioStep, []float64{0.05, 0.1, 0.3, 0.5, 0.9}, func(t *eviction.Tuning) *float64 { return &t.Lower }},
}

func (p parameter) setting(value float64, capacity int) setting {
	tuning := eviction.DefaultTuning()
	if p.field == nil {
		tuning.Period = int(value * float64(capacity))
	} else {
		*p.field(&tuning) = value
	}
	return setting{kind: p.kind, capacity: capacity, tuning: &tuning}
}

func parameterTable() report.Table {
	const title = "The seven parameters, one at a time (the period in capacities)"
	return report.Table{Key: "parameters", Title: title, Columns: []report.Column{
		{Key: "cache_blocks", Heading: "blocks"}, {Key: "policy", Heading: "policy"},
		{Key: "parameter", Heading: "parameter"}, {Key: "value", Heading: "value"}, {Key: "misses", Heading: "misses"},
		{Key: "model_seconds", Heading: "model time"}, {Key: "time_vs_defaults", Heading: "vs defaults"},
	}}
}

// sweepParameters changes one parameter at a time from the published defaults.
func (b build) sweepParameters(table *report.Table, w *replay.Workload, scenes []scene) (finding, error) {
	bestChange, evidence := 0.0, "no change saves any time"
	for _, s := range scenes {
		for _, p := range parameters {
			var settings []setting
			for _, value := range p.values {
				settings = append(settings, p.setting(value, s.capacity))
			}
			outcomes, err := b.playAll(p.name, w, settings)
			if err != nil {
				return finding{}, err
			}
			for i, o := range outcomes {
				share := change(b.time(o), b.time(ofKind(s.outcomes, p.kind)))
				table.Add(report.Count(s.capacity), report.Text(p.kind.String()), report.Text(p.name),
					report.Number(p.values[i], "%.2f"), report.Count(o.Misses),
					report.Number(b.time(o).Seconds(), "%.1f s"), report.Change(share))
				if share < bestChange {
					bestChange = share
					evidence = fmt.Sprintf("the best change, %s to %v with %d blocks, saves %v",
						p.name, p.values[i], s.capacity, report.Percent(-share))
				}
			}
		}
	}
	const claim = "the paper's parameters are good ones: no single change saves over 1%"
	return finding{"defaults", claim, bestChange >= -0.01, evidence}, nil
}
