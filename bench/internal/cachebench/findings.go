package cachebench

import (
	"fmt"
	"math"
	"strings"

	"github.com/headstart/headstart/bench/internal/report"
)

// change returns by what share value exceeds base.
func change[N ~int64 | ~float64](value, base N) float64 { return float64(value)/float64(base) - 1 }

// percents lists shares as in "+1.5%, -0.2%".
func percents(shares []float64) string {
	var words []string
	for _, share := range shares {
		words = append(words, report.Change(share).String())
	}
	return strings.Join(words, ", ")
}

func all(values []float64, test func(float64) bool) bool {
	for _, v := range values {
		if math.IsNaN(v) || !test(v) {
			return false
		}
	}
	return true
}

func negative(v float64) bool { return v < 0 }

// A finding is a published claim, and what the results make of it.
type finding struct {
	key      string
	claim    string
	holds    bool
	evidence string
}

// conclude adds the findings in words, and as a table for programs.
func conclude(r *report.Report, authors string, findings []finding) {
	held := 0
	table := report.Table{Key: "findings", Title: "Findings of the original research", Columns: []report.Column{
		{Key: "finding"}, {Key: "holds", Heading: "holds"}, {Key: "claim", Heading: "claim"}, {Key: "evidence"},
	}}
	for _, f := range findings {
		table.Add(report.Text(f.key), report.Bool(f.holds), report.Text(f.claim), report.Text(f.evidence))
		verdict := "Does not hold"
		if f.holds {
			verdict = "Holds"
			held++
		}
		r.Conclusions = append(r.Conclusions, fmt.Sprintf("%s: %s. Here, %s.", verdict, f.claim, f.evidence))
	}
	r.Summary = []string{fmt.Sprintf("In this model, %d of the %d findings of %s hold.", held, len(findings), authors)}
	r.Tables = append(r.Tables, table)
}
