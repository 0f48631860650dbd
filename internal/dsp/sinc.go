package dsp

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// NewSinc is the filter for reading a signal up to ratio times as fast. It passes 42% of the lower
// of the two rates, and is more than 80 dB down wherever an image or an alias would fall in that band.
func NewSinc(ratio float64) *simd.Sinc {
	// Kaiser's beta gives those 80 dB. A ratio within slack of a whole number takes no more taps than that.
	const beta, slack = 8.2, 0.01
	ratio = max(ratio, 1)
	taps := simd.SincStep * int(math.Ceil(ratio-slack))
	weights := func(phase int) []float64 {
		row, sum := make([]float64, taps), 0.0
		for i := range row {
			x := float64(i-taps/2+1) - float64(phase)/simd.SincPhases + 1e-9
			row[i] = math.Sin(math.Pi*x/ratio) / x * Kaiser(2*x/float64(taps), beta)
			sum += row[i]
		}
		for i := range row {
			row[i] /= sum
		}
		return row
	}
	s, row := &simd.Sinc{Taps: taps, Table: simd.Make[float32](2 * taps * simd.SincPhases)}, weights(0)
	for phase := range simd.SincPhases {
		next := weights(phase + 1)
		for i, weight := range row {
			s.Table[2*phase*taps+i], s.Table[(2*phase+1)*taps+i] = float32(weight), float32((next[i]-weight)/simd.BetweenPhases)
		}
		row = next
	}
	return s
}

// Kaiser is his window, from -1 to 1. A greater beta lowers its side lobes.
func Kaiser(x, beta float64) float64 { return bessel(beta*math.Sqrt(max(1-x*x, 0))) / bessel(beta) }

// bessel is I0.
func bessel(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-9*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
