package resonance

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

const (
	// bands is the number of sample rates, each half of the one before.
	bands = 4
	// usable is the highest frequency in a lowered band, as a share of its rate.
	usable = 0.29
	taps   = 20
	// hopDelay is the delay of going down a band and up again, in samples of the upper one.
	hopDelay = taps - 2
	// A greater windowShape lets less of the images through, and makes the filter's edge wider.
	windowShape = 5.6
)

// lowpass halves a band's width: a windowed sinc that is 55 dB down beyond usable's image.
var lowpass = func() (h [taps]float32) {
	var sum float32
	for i := range h {
		x := float64(i) - (taps-1)/2.0
		edge := 2 * x / taps
		h[i] = float32(math.Sin(math.Pi*x/2) / x * math.Cosh(windowShape*math.Sqrt(1-edge*edge)))
		sum += h[i]
	}
	for i := range h {
		h[i] /= sum
	}
	return h
}()

// bandFor is the lowest rate that can carry a frequency.
func bandFor(hz, rate float64) int {
	band := 0
	for band < bands-1 && hz < usable*rate/float64(int(2)<<band) {
		band++
	}
	return band
}

// bandDelay is how many samples late a band's output is.
func bandDelay(band int) int { return hopDelay * (1<<band - 1) }

// bandGain is the gain of the filters down to a band and back. It includes the interpolators'
// loss by half, which the resonators make up.
func bandGain(band int, omega float64) float64 {
	gain := 1.0
	for hop := range band {
		var h complex128
		turn := cmplx.Rect(1, omega*float64(int(1)<<hop))
		for _, tap := range lowpass {
			h = h*turn + complex(float64(tap), 0)
		}
		gain *= dsp.Power(h) / 2
	}
	return gain
}

// band is the signals at one rate: a lane for each region going in, and for each place in a
// group of resonators coming out.
type band struct {
	in, out dsp.Line[simd.Vec]
	frames  int
	wait    int // samples by which its resonators' input is held back
	awake   []simd.Driven
}

func (b *band) input() []simd.Vec  { return b.in.From(0)[:b.frames] }
func (b *band) output() []simd.Vec { return b.out.From(0)[:b.frames] }

// decimate fills b's input from the band above.
func (b *band) decimate(above *band) {
	p := simd.Product{Rows: b.frames, Terms: taps, OutRow: simd.Lanes, WeightTerm: 1, InRow: 2 * simd.Lanes, InTerm: simd.Lanes}
	p.Run(simd.Floats(b.input()), lowpass[:], simd.Floats(above.in.From(taps-2)))
}

// interpolate replaces the output of the band above with b's.
func (b *band) interpolate(above *band) {
	p := simd.Product{Rows: b.frames, Terms: taps / 2, OutRow: 2 * simd.Lanes, WeightTerm: 2, InRow: simd.Lanes, InTerm: simd.Lanes}
	for phase := range 2 {
		p.Run(simd.Floats(above.output()[phase:]), lowpass[1-phase:], simd.Floats(b.out.From(taps/2-1)))
	}
}
