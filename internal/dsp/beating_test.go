package dsp

import (
	"math"
	"math/cmplx"
	"testing"
)

// Rauhala 2007, Fig. 1. At 1% off the peak its equations give 4.88 dB, and not the printed 4.63.
func TestBeatingEqualizerRaisesOnePartialOnly(t *testing.T) {
	filter := Bandpass(55, 5.5, 44100).Equalize(5)
	for hz, want := range map[float64]float64{55: 5, 27.5: 0.04, 82.5: 0.13, 55 * 1.01: 4.88, 55 * 0.99: 4.88} {
		if got := DB(cmplx.Abs(filter.At(Omega(hz, 44100)))); math.Abs(got-want) > 0.008 {
			t.Errorf("%g Hz: %.3f dB, want %g", hz, got, want)
		}
	}
}

func TestQuickFunctionsAreCloseEnough(t *testing.T) {
	for x := -3.0; x < 3; x += 0.001 {
		if math.Abs(Beat(x)-math.Abs(math.Sin(math.Pi*x))) > 1e-4 || math.Abs(DB(QuickGain(90*x))-90*x) > 1e-3 {
			t.Fatal("they are off at", x)
		}
	}
}
