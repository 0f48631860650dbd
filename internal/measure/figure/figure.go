// Package figure draws measurements as PNG files. It is never called from the callback.
package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/aliquot-piano/aliquot/internal/files/safefile"
)

// inks can be told apart with any colour vision (Okabe and Ito).
var inks = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {60, 60, 60, 255},
}

// Chart is one set of axes.
type Chart struct {
	*plot.Plot
	series int
}

// New is an empty chart.
func New(title, x, y string) *Chart {
	p := plot.New()
	p.Title.Text = title
	p.X.Label.Text = x
	p.Y.Label.Text = y
	p.Legend.Top = true
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{230}, color.Gray{230}
	p.Add(grid)
	return &Chart{Plot: p}
}

// Frequencies is an empty chart whose x axis is in Hz, on a log scale.
func Frequencies(title, y string) *Chart {
	c := New(title, "Hz", y)
	c.X.Scale, c.X.Tick.Marker = plot.LogScale{}, plot.ConstantTicks{
		{Value: 30, Label: "30"}, {Value: 100, Label: "100"}, {Value: 300, Label: "300"},
		{Value: 1000, Label: "1k"}, {Value: 3000, Label: "3k"}, {Value: 10000, Label: "10k"},
	}
	return c
}

// Line adds a curve. One with no name stays out of the legend.
func (c *Chart) Line(name string, x, y []float64) *Chart {
	line := &plotter.Line{XYs: points(x, y), LineStyle: draw.LineStyle{Color: c.ink(), Width: 1.2}}
	c.Add(line)
	if name != "" {
		c.Legend.Add(name, line)
	}
	return c
}

// Dots adds points that are not joined.
func (c *Chart) Dots(name string, x, y []float64) *Chart {
	dots := &plotter.Scatter{XYs: points(x, y), GlyphStyle: draw.GlyphStyle{Color: c.ink(), Radius: 2.5, Shape: draw.CircleGlyph{}}}
	c.Add(dots)
	if name != "" {
		c.Legend.Add(name, dots)
	}
	return c
}

// Between fixes the y axis, after the curves have been added.
func (c *Chart) Between(low, high float64) *Chart {
	c.Y.Min, c.Y.Max = low, high
	return c
}

func (c *Chart) ink() color.Color {
	c.series++
	return inks[(c.series-1)%len(inks)]
}

func points(x, y []float64) (xys plotter.XYs) {
	for i := range x {
		if !math.IsNaN(y[i]) && !math.IsInf(y[i], 0) {
			xys = append(xys, plotter.XY{X: x[i], Y: y[i]})
		}
	}
	return xys
}

// CheckName refuses a path that Save would fill with another format than its name says.
func CheckName(path string) error {
	if path != "" && !strings.EqualFold(filepath.Ext(path), ".png") {
		return fmt.Errorf("%s: a plot is a PNG file; end its name with .png", path)
	}
	return nil
}

// Save writes charts in rows of a number of columns, which they must fill.
func Save(path string, columns int, charts ...*Chart) error {
	var rows [][]*plot.Plot
	for i, chart := range charts {
		if i%columns == 0 {
			rows = append(rows, nil)
		}
		rows[i/columns] = append(rows[i/columns], chart.Plot)
	}
	canvas := vgimg.New(vg.Length(max(columns, 2)*340), vg.Length(len(rows)*210))
	tiles := draw.Tiles{Rows: len(rows), Cols: columns, PadX: 14, PadY: 10, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 12}
	for i, row := range plot.Align(rows, tiles, draw.New(canvas)) {
		for j, cell := range row {
			rows[i][j].Draw(cell)
		}
	}
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: canvas}).WriteTo(&png); err != nil {
		return err
	}
	return safefile.Write(path, png.Bytes())
}
