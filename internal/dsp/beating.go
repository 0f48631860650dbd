package dsp

import "math"

// Beat is the oscillator that moves a beating equalizer: a full-wave rectified sine, from 0 at
// whole turns to 1 between them (Rauhala 2007, section 3.1). The equalizer's peak gain is this
// times the depth in dB (Eq. 4).
func Beat(turns float64) float64 {
	x := turns - math.Floor(turns) - 0.5
	x *= x
	return 1 + x*(-4.93446+x*(4.04462-x*1.22751)) // a cosine, to within 0.0001
}

// Equalize makes a Bandpass into the equalizer of Rauhala 2007, Eq. 1, with a peak gain in dB.
// The gain leaves the poles alone, so it can move while the filter runs.
func (q Biquad) Equalize(db float64) Biquad { return q.Mix(1, Gain(db)-1) }
