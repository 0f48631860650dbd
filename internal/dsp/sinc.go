package dsp

import (
	"math"
	"slices"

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
		row := make([]float64, taps)
		sum := 0.0
		for i := range row {
			x := float64(i-taps/2+1) - float64(phase)/simd.SincPhases + 1e-9
			row[i] = math.Sin(math.Pi*x/ratio) / x * kaiser(2*x/float64(taps), beta)
			sum += row[i]
		}
		for i := range row {
			row[i] /= sum
		}
		return row
	}
	var rows [simd.SincPhases + 1][]float64
	for phase := range simd.SincPhases/2 + 1 { // the other half is their mirror
		rows[phase] = weights(phase)
		mirror := slices.Clone(rows[phase])
		slices.Reverse(mirror)
		rows[simd.SincPhases-phase] = mirror
	}
	s := &simd.Sinc{Taps: taps, Table: simd.Make[float32](2 * taps * simd.SincPhases)}
	for phase, next := range rows[1:] {
		for i, weight := range rows[phase] {
			s.Table[2*phase*taps+i], s.Table[(2*phase+1)*taps+i] = float32(weight), float32((next[i]-weight)/simd.BetweenPhases)
		}
	}
	return s
}

// Kaiser evaluates the Kaiser window, which spans -1 to 1. A greater beta lowers its side lobes.
func Kaiser(x, beta float64) float64 { return kaiser(x, beta) / bessel(beta) }

// kaiser is the Kaiser window before it is scaled to a peak of 1.
func kaiser(x, beta float64) float64 { return bessel(beta * math.Sqrt(max(1-x*x, 0))) }

// bessel is the modified Bessel function of the first kind, I0.
func bessel(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-9*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
