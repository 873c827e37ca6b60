package report

import (
	"bytes"
	"cmp"
	"image/color"
	"io"
	"regexp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/headstart/headstart/internal/cli/diagnostic"
)

// A Chart plots series of points.
type Chart struct {
	Name   string // names its file, without ".svg"; unique in the report
	Title  string
	X, Y   Axis
	Series []Series
	Levels []Level

	styles map[string]int // by the name of a series; without it, they follow the order of Series
}

// A Series is a line through its points. Those that an axis cannot show, such
// as zero on a logarithmic one, are left out.
type Series struct {
	Name   string
	Points []Point
}

// A Point may have a short label beside it.
type Point struct {
	X, Y  float64
	Label string
}

// A Level is a dashed line across the chart, to compare the series with.
type Level struct {
	Name string
	Y    float64
}

// Plot adds a point to the named series, which it starts if need be, and keeps
// that in order of X.
func (c *Chart) Plot(series string, p Point) {
	i := slices.IndexFunc(c.Series, func(s Series) bool { return s.Name == series })
	if i < 0 {
		i, c.Series = len(c.Series), append(c.Series, Series{Name: series})
	}
	c.Series[i].Points = append(c.Series[i].Points, p)
	slices.SortStableFunc(c.Series[i].Points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
}

const (
	plotWidth   = vg.Length(540)
	chartHeight = vg.Length(330)
	chartMargin = vg.Length(10)
	nameWidth   = vg.Length(280) // at which a name in the legend wraps
)

// The colours stay apart under the common kinds of colour blindness, and the
// shapes stay apart in grey.
var (
	seriesColors = []color.Color{
		rgb(0x0072b2), rgb(0xd55e00), rgb(0x009e73), rgb(0xcc79a7), rgb(0xe69f00), rgb(0x56b4e9), rgb(0x332288), rgb(0x000000),
	}
	seriesShapes = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
		draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
	}
	levelColors = []color.Color{rgb(0x777777), rgb(0x000000), rgb(0xb2182b)}
	levelDashes = [][]vg.Length{{7, 3}, {1.5, 2.5}, {7, 2, 1.5, 2}}
)

func rgb(hex uint32) color.Color {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// fontFamily matches the plotting library's font, which a reader may not have.
var fontFamily = regexp.MustCompile(`style="font-family:[^;]*;`)

// WriteSVG writes the chart as one svg element, which serves as a file and inside HTML.
func (c *Chart) WriteSVG(w io.Writer) error {
	p, legend := plot.New(), plot.NewLegend()
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		style.Font.Variant, style.Font.Size = "Sans", 10
	}
	p.Title.TextStyle.Font.Size = 12
	p.Title.Text, p.Title.Padding = wrap(c.Title, p.Title.TextStyle, plotWidth), chartMargin
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = rgb(0xe8e8e8), rgb(0xe8e8e8)
	p.Add(grid)
	if err := c.addSeries(p, &legend); err != nil {
		return err
	}
	c.X.fit(&p.X)
	if err := c.addLevels(p, &legend); err != nil {
		return err
	}
	c.Y.fit(&p.Y)

	// The legend stands beside the plot, where it hides no point.
	legend.Top, legend.Left, legend.Padding, legend.ThumbnailWidth = true, true, 4, 26
	needed := legend.Rectangle(draw.Canvas{}).Size()
	legendWidth := legend.ThumbnailWidth + fontAllowance*max(needed.X-legend.ThumbnailWidth, 0) + 3*chartMargin
	svg := vgsvg.New(plotWidth+legendWidth, max(chartHeight, needed.Y+5*chartMargin))
	whole := draw.New(svg)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, chartMargin, -legendWidth, chartMargin, -chartMargin))
	legend.Draw(draw.Crop(whole, plotWidth+2*chartMargin, 0, 0, -3*chartMargin))

	var document bytes.Buffer
	if _, err := svg.WriteTo(&document); err != nil {
		return err
	}
	element := document.Bytes()[bytes.Index(document.Bytes(), []byte("<svg")):]
	_, err := w.Write(fontFamily.ReplaceAll(element, []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)))
	return err
}

func (c *Chart) addSeries(p *plot.Plot, legend *plot.Legend) error {
	for i, series := range c.Series {
		var points plotter.XYLabels
		for _, point := range series.Points {
			if c.X.shows(point.X) && c.Y.shows(point.Y) {
				points.XYs = append(points.XYs, plotter.XY{X: point.X, Y: point.Y})
				points.Labels = append(points.Labels, diagnostic.Escape(point.Label))
			}
		}
		if len(points.XYs) == 0 {
			continue
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		labels, err := plotter.NewLabels(points)
		if err != nil {
			return err
		}
		if style, chosen := c.styles[series.Name]; chosen {
			i = style
		}
		ink := seriesColors[i%len(seriesColors)]
		line.Color, line.Width = ink, 1.5
		marks.Color, marks.Shape, marks.Radius = ink, seriesShapes[i%len(seriesShapes)], 3
		labels.Offset = vg.Point{X: 4, Y: 4}
		for j := range labels.TextStyle {
			style := &labels.TextStyle[j]
			style.Color, style.Font.Variant, style.Font.Size = ink, "Sans", 9
		}
		p.Add(line, marks, labels)
		legend.Add(wrap(series.Name, legend.TextStyle, nameWidth), line, marks)
	}
	return nil
}

// addLevels needs the X axis to have its final range.
func (c *Chart) addLevels(p *plot.Plot, legend *plot.Legend) error {
	for i, level := range c.Levels {
		if !c.Y.shows(level.Y) {
			continue
		}
		line, err := plotter.NewLine(plotter.XYs{{X: p.X.Min, Y: level.Y}, {X: p.X.Max, Y: level.Y}})
		if err != nil {
			return err
		}
		line.Color, line.Dashes, line.Width = levelColors[i%len(levelColors)], levelDashes[i%len(levelDashes)], 1.25
		p.Add(line)
		legend.Add(wrap(level.Name, legend.TextStyle, nameWidth), line)
	}
	return nil
}
