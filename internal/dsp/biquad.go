package dsp

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Biquad is the filter (B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²).
type Biquad struct{ B0, B1, B2, A1, A2 float64 }

// Through passes its input unchanged.
var Through = Biquad{B0: 1}

// Lane is the filter as the kernels take it.
func (q Biquad) Lane() simd.Coefficients { return simd.Delta(q.B0, q.B1, q.B2, q.A1, q.A2) }

// At is the response at a frequency in radians per sample.
func (q Biquad) At(omega float64) complex128 { return q.AtDelay(cmplx.Rect(1, -omega)) }

// AtDelay is the response where 1/z has the given value.
func (q Biquad) AtDelay(d complex128) complex128 {
	d2 := d * d
	return complex(q.B0+q.B1*real(d)+q.B2*real(d2), q.B1*imag(d)+q.B2*imag(d2)) /
		complex(1+q.A1*real(d)+q.A2*real(d2), q.A1*imag(d)+q.A2*imag(d2))
}

// Mix is dry times the input plus wet times the filter.
func (q Biquad) Mix(dry, wet float64) Biquad {
	return Biquad{dry + wet*q.B0, dry*q.A1 + wet*q.B1, dry*q.A2 + wet*q.B2, q.A1, q.A2}
}

// Then returns two first-order filters in series.
func (q Biquad) Then(r Biquad) Biquad {
	return Biquad{q.B0 * r.B0, q.B0*r.B1 + q.B1*r.B0, q.B1 * r.B1, q.A1 + r.A1, q.A1 * r.A1}
}

// Bandpass has a gain of 1 at its centre: half of the input less an allpass.
func Bandpass(hz, widthHz, rate float64) Biquad {
	// Rauhala 2007, Eqs. 2 and 3.
	t := math.Tan(math.Pi * widthHz / rate)
	a := (1 - t) / (1 + t)
	return Biquad{(1 - a) / 2, 0, -(1 - a) / 2, -math.Cos(Omega(hz, rate)) * (1 + a), a}
}

// Bell raises or lowers a band; its width is taken halfway up, so a cut mirrors a boost.
func Bell(hz, widthHz, db, rate float64) Biquad {
	return BellBand(hz, widthHz, db, rate).Equalize(db)
}

// widestShare of the rate keeps the band of a deep cut stable.
const widestShare = 0.45

// BellBand is the Bandpass inside a Bell.
func BellBand(hz, widthHz, db, rate float64) Biquad {
	return Bandpass(hz, min(widthHz*Gain(-db/2), widestShare*rate), rate)
}

// Lowpass returns a first-order lowpass filter.
func Lowpass(hz, rate float64) Biquad {
	t := math.Tan(math.Pi * hz / rate)
	return Biquad{B0: t / (1 + t), B1: t / (1 + t), A1: (t - 1) / (t + 1)}
}

// Highpass returns a first-order highpass filter.
func Highpass(hz, rate float64) Biquad { return Lowpass(hz, rate).Mix(1, -1) }

// Shelf is first-order: it leaves 0 Hz alone, and is halfway to db at hz.
func Shelf(hz, db, rate float64) Biquad {
	gain := Gain(db)
	pole := math.Atan(math.Tan(math.Pi*hz/rate)*math.Sqrt(gain)) * rate / math.Pi
	return Highpass(pole, rate).Mix(1, gain-1)
}

// Delay is the first-order allpass that delays omega by a number of samples.
func Delay(samples, omega float64) Biquad {
	a := math.Sin(omega*(1-samples)/2) / math.Sin(omega*(1+samples)/2)
	return Biquad{B0: a, B1: 1, A1: a}
}

// Allpass has a pair of poles at the given radius and angle.
func Allpass(radius, angle float64) Biquad {
	a1, a2 := -2*radius*math.Cos(angle), radius*radius
	return Biquad{a2, a1, 1, a1, a2}
}

// Butterworth is a second-order lowpass.
func Butterworth(hz, rate float64) Biquad {
	t := math.Tan(math.Pi * hz / rate)
	size := 1 + math.Sqrt2*t + t*t
	return Biquad{t * t / size, 2 * t * t / size, t * t / size, 2 * (t*t - 1) / size, (1 - math.Sqrt2*t + t*t) / size}
}

// Slope is the change from one sample to the next, up to a frequency; beyond that it falls away.
func Slope(hz, rate float64) Biquad {
	q := Butterworth(hz, rate)
	return Biquad{q.B1, 0, -q.B1, q.A1, q.A2}
}

// SteepBandpass is Butterworth's, of the eighth order.
func SteepBandpass(lowHz, highHz, rate float64) (sections [simd.CascadeStep]Biquad) {
	low, high := math.Tan(math.Pi*lowHz/rate), math.Tan(math.Pi*highHz/rate)
	centre := 2 * math.Atan(math.Sqrt(low*high))
	for i := range sections {
		half := cmplx.Rect((high-low)/2, math.Pi*float64(5+2*(i/2))/8)
		s := half + complex(float64(1-2*(i%2)), 0)*cmplx.Sqrt(half*half-complex(low*high, 0))
		pole := (1 + s) / (1 - s)
		section := Biquad{B0: 1, B2: -1, A1: -2 * real(pole), A2: Power(pole)}
		sections[i] = section.Mix(0, 1/cmplx.Abs(section.At(centre)))
	}
	return sections
}

// Step filters one sample, where there is no call for a kernel.
func (q *Biquad) Step(state *[2]float64, x float64) float64 {
	y := q.B0*x + state[0]
	state[0], state[1] = q.B1*x-q.A1*y+state[1], q.B2*x-q.A2*y
	return y
}
