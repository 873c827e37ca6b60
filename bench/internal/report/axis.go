package report

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"

	"github.com/headstart/headstart/internal/cli/diagnostic"
	"github.com/headstart/headstart/internal/cli/size"
)

// An Axis is one side of a chart.
type Axis struct {
	Label string
	Scale Scale
}

// A Scale says how an axis spaces and names its values.
type Scale int

const (
	Linear   Scale = iota // over the range of the values
	FromZero              // linear, with zero in the range
	Log                   // logarithmic
	LogBytes              // logarithmic, marked 4K, 16K and so on
)

// mostTicks is how many labels fit along an axis.
const mostTicks = 10

func (a Axis) logarithmic() bool { return a.Scale == Log || a.Scale == LogBytes }

func (a Axis) shows(value float64) bool {
	return !math.IsNaN(value) && !math.IsInf(value, 0) && (value > 0 || !a.logarithmic())
}

// fit sets up an axis whose range holds the data, leaving some room around that.
func (a Axis) fit(axis *plot.Axis) {
	axis.Label.Text, axis.Label.Padding, axis.Padding = diagnostic.Escape(a.Label), 6, 0
	if axis.Min > axis.Max { // no data
		axis.Min, axis.Max = 1, 1
	}
	if a.logarithmic() {
		axis.Label.Text += ", logarithmic scale"
		room := math.Pow(axis.Max/axis.Min, 0.04)
		if axis.Max/axis.Min < 4 {
			room = 1.6 // enough to take in two marks
		}
		axis.Min, axis.Max = axis.Min/room, axis.Max*room
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decimalTicks)
		if a.Scale == LogBytes {
			axis.Tick.Marker = plot.TickerFunc(byteTicks)
		}
		return
	}
	if a.Scale == FromZero {
		axis.Min, axis.Max = min(axis.Min, 0), max(axis.Max, 0)
	}
	room := (axis.Max - axis.Min) * 0.06
	if room == 0 {
		room = 1
	}
	if axis.Min != 0 {
		axis.Min -= room
	}
	axis.Max += room
	axis.Tick.Marker = plot.TickerFunc(linearTicks)
}

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 32) }

// roundNumbers returns those of ... 0.5, 1, 2, 5, 10 ... that lie in a range.
func roundNumbers(low, high float64) []float64 {
	var numbers []float64
	for exponent := int(math.Floor(math.Log10(low))); math.Pow10(exponent) <= high; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			if n := digit * math.Pow10(exponent); low <= n && n <= high {
				numbers = append(numbers, n)
			}
		}
	}
	return numbers
}

func linearTicks(low, high float64) []plot.Tick {
	step := roundNumbers((high-low)/mostTicks, high-low)[0]
	var ticks []plot.Tick
	for i := int64(math.Ceil(low / step)); float64(i)*step <= high; i++ {
		ticks = append(ticks, plot.Tick{Value: float64(i) * step, Label: decimal(float64(i) * step)})
	}
	return ticks
}

func decimalTicks(low, high float64) []plot.Tick { return thinned(roundNumbers(low, high), decimal) }

func byteTicks(low, high float64) []plot.Tick {
	var powers []float64
	for n := max(1, math.Exp2(math.Ceil(math.Log2(low)))); n <= high; n *= 2 {
		powers = append(powers, n)
	}
	return thinned(powers, func(n float64) string { return size.Value(n).String() })
}

// thinned marks every value, and labels as many as fit.
func thinned(values []float64, label func(float64) string) []plot.Tick {
	ticks := make([]plot.Tick, len(values))
	stride := (len(values) + mostTicks - 1) / mostTicks
	for i, value := range values {
		ticks[i].Value = value
		if i%stride == 0 {
			ticks[i].Label = label(value)
		}
	}
	return ticks
}
