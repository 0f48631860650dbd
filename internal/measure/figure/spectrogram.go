package figure

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// Spectrogram shows the top 80 dB of a sound, up to a frequency.
func Spectrogram(title string, sound analysis.Sound, topHz float64) *Chart {
	const width, height, rangeDB, shades = 400, 220, 80, 32
	window := dsp.Clamp(300/topHz, 0.03, 0.15)
	levels := make([]float64, width*height)
	for x := range width {
		at := sound.Seconds()*float64(x)/width - window/2
		spectrum := sound.Spectrum(max(at, 1e-6), at+window)
		for y := range height {
			levels[(height-1-y)*width+x] = spectrum.BandDB(topHz*float64(y)/height, topHz*float64(y+1)/height)
		}
	}
	picture := image.NewPaletted(image.Rect(0, 0, width, height), moreland.ExtendedBlackBody().Palette(shades).Colors())
	top := slices.Max(levels)
	for i, db := range levels {
		picture.Pix[i] = uint8(math.Round(dsp.Clamp(1+(db-top)/rangeDB, 0, 1) * (shades - 1)))
	}
	c := New(title, "s", "kHz")
	c.Add(plotter.NewImage(picture, 0, 0, sound.Seconds(), topHz/1000))
	return c
}
