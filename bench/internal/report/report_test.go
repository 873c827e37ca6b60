package report

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/headstart/headstart/internal/testkit/testenv"
)

func init() { testenv.SeedProperties() }

const awkwardName = "=1+1,\"<script>\x1b[2J\n.txt"

func sample() *Report {
	table := Table{Title: awkwardName, Columns: []Column{
		{"file", "File"}, {"limit", "Limit"}, {"seconds", "Time"}, {"gain", ""}, {"", "Remark"},
	}}
	table.Add(Text(awkwardName), Bytes(4096), Seconds(1500*time.Millisecond), Change(-0.25), Text("slow"))
	more := Table{Columns: table.Columns}
	more.Add(Text("b"), Null().Shown("auto"), Seconds(time.Millisecond), Change(math.Inf(1)), Text("fast"))
	aside := Table{Key: "references", Columns: []Column{{"cold", "Cold"}}}
	aside.Add(Bool(true))
	return &Report{
		Title: awkwardName, Command: awkwardName, Model: "net", Notes: []string{awkwardName}, Advice: awkwardName,
		Summary: []string{awkwardName}, Commands: []string{awkwardName}, Caveats: []string{awkwardName},
		Tables: []Table{table, aside, more},
		Charts: []Chart{{
			Title: awkwardName, X: Axis{awkwardName, LogBytes},
			Series: []Series{{awkwardName, []Point{{4096, 1.5, awkwardName}}}}, Levels: []Level{{awkwardName, 2}},
		}},
	}
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestJSONHoldsExactValues(t *testing.T) {
	type document struct {
		Model            string
		Rows, References []map[string]any
	}
	var got document
	if err := json.Unmarshal([]byte(written(t, sample().WriteJSON)), &got); err != nil {
		t.Fatal(err)
	}
	want := document{"net", []map[string]any{
		{"file": awkwardName, "limit": 4096.0, "seconds": 1.5, "gain": -0.25},
		{"file": "b", "limit": nil, "seconds": 0.001, "gain": nil},
	}, []map[string]any{{"cold": true}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCSVKeepsNamesFromBecomingFormulas(t *testing.T) {
	got, err := csv.NewReader(strings.NewReader(written(t, sample().WriteCSV))).ReadAll()
	want := [][]string{
		{"file", "limit", "seconds", "gain"},
		{`'=1+1,"<script>\033[2J\n.txt`, "4096", "1.5", "-0.25"},
		{"b", "", "0.001", ""},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestTextIsAlignedLabelledAndFreeOfControlCodes(t *testing.T) {
	got := written(t, sample().WriteText)
	for _, want := range []string{"from a model", "  File  Limit     Time  Remark\n  b      auto  1.00 ms  fast\n"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in:\n%s", want, got)
		}
	}
	if strings.Contains(got, "\x1b") {
		t.Errorf("an escape code in %q", got)
	}
}

func TestPageIsSelfContainedAndNamesStayText(t *testing.T) {
	got := written(t, sample().WriteHTML)
	for _, want := range []string{"<svg", "&lt;script&gt;", "from a model"} {
		if !strings.Contains(got, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for _, unwanted := range []string{"<script", "\x1b", "<?xml", "src=", "href="} {
		if strings.Contains(got, unwanted) {
			t.Errorf("the page holds %q", unwanted)
		}
	}
}

func TestLongAndManyNamesStayInsideTheChart(t *testing.T) {
	// In DejaVu Sans, a "t" is this much of the font's size.
	const letterWidth, letters, names = 0.392, 150, 30
	chart := Chart{Title: strings.Repeat("t", letters)}
	for i := range names {
		chart.Series = append(chart.Series, Series{strings.Repeat("t", letters), []Point{{X: float64(i), Y: 1}}})
	}
	var svg struct {
		ViewBox string `xml:"viewBox,attr"`
		Texts   []struct {
			X    float64 `xml:"x,attr"`
			Y    float64 `xml:"y,attr"` // counts down from the lower edge
			Text string  `xml:",chardata"`
		} `xml:"g>text"`
	}
	var width, height float64
	err := xml.Unmarshal([]byte(written(t, chart.WriteSVG)), &svg)
	if _, scanErr := fmt.Sscanf(svg.ViewBox, "0 0 %g %g", &width, &height); err != nil || scanErr != nil {
		t.Fatal(err, scanErr)
	}
	shown := 0
	for _, text := range svg.Texts {
		n := strings.Count(text.Text, "t")
		shown += n
		if text.X < 0 || text.X+float64(n)*10*letterWidth > width || text.Y > 0 || -text.Y > height {
			t.Fatalf("%+v lies outside %v by %v", text, width, height)
		}
	}
	if shown != letters*(names+1) {
		t.Errorf("%d letters are shown", shown)
	}
}

func TestAnyPointsGiveAWellFormedChart(t *testing.T) {
	value := rapid.SampledFrom([]float64{0, 1, 1.001, -3, 1e-6, 4096, 1 << 40, math.NaN(), math.Inf(1)})
	scale := rapid.SampledFrom([]Scale{Linear, FromZero, Log, LogBytes})
	rapid.Check(t, func(t *rapid.T) {
		series := Series{Name: awkwardName}
		for range rapid.IntRange(0, 3).Draw(t, "points") {
			series.Points = append(series.Points, Point{X: value.Draw(t, "x"), Y: value.Draw(t, "y")})
		}
		chart := Chart{
			X: Axis{Scale: scale.Draw(t, "x scale")}, Y: Axis{Scale: scale.Draw(t, "y scale")},
			Series: []Series{series}, Levels: []Level{{"level", value.Draw(t, "level")}},
		}
		var svg strings.Builder
		if err := chart.WriteSVG(&svg); err != nil {
			t.Fatal(err)
		}
		if err := xml.Unmarshal([]byte(svg.String()), new(struct{})); err != nil || strings.Contains(svg.String(), "NaN") {
			t.Fatalf("malformed (%v):\n%s", err, &svg)
		}
	})
}
