package analysis

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// Loudness meters stereo sound according to ITU-R BS.1770.
type Loudness struct {
	filters [2]dsp.Biquad
	states  [2][2][2]float64 // by side and filter
	hop     int              // frames in a quarter of a gating block
	frames  int
	sum     float64
	hops    []float64 // the mean power of each
}

// NewLoudness makes the standard's K-weighting, a shelf and a highpass, for any sample rate. The frequencies and
// Qs are those whose bilinear transforms give its table at 48 kHz.
func NewLoudness(rate int) *Loudness {
	poles := func(hz, q float64) (k, scale float64, b dsp.Biquad) {
		k = math.Tan(math.Pi * hz / float64(rate))
		scale = 1 + k/q + k*k
		return k, scale, dsp.Biquad{A1: 2 * (k*k - 1) / scale, A2: (1 - k/q + k*k) / scale}
	}
	const shelfHz, shelfQ, shelfDB, highpassHz, highpassQ = 1681.97445, 0.70717524, 3.99984385, 38.1354709, 0.50032704
	k, scale, shelf := poles(shelfHz, shelfQ)
	high := dsp.Gain(shelfDB)
	middle := math.Pow(high, 0.49966677) * k / shelfQ
	shelf.B0, shelf.B1, shelf.B2 = (high+middle+k*k)/scale, 2*(k*k-high)/scale, (high-middle+k*k)/scale
	_, _, highpass := poles(highpassHz, highpassQ)
	highpass.B0, highpass.B1, highpass.B2 = 1, -2, 1
	return &Loudness{filters: [2]dsp.Biquad{shelf, highpass}, hop: rate / 10}
}

// Add takes the next frames.
func (l *Loudness) Add(left, right []float32) {
	for t := range left {
		for side, sample := range [2]float32{left[t], right[t]} {
			x := float64(sample) + 1e-20 // which keeps denormals away
			for i := range l.filters {
				x = l.filters[i].Step(&l.states[side][i], x)
			}
			l.sum += x * x
		}
		l.frames++
		if l.frames == l.hop {
			l.hops = append(l.hops, l.sum/float64(l.hop))
			l.frames = 0
			l.sum = 0
		}
	}
}

// LUFS is the gated loudness of all so far. It is minus infinity for a silence, or for less than 0.4 s.
func (l *Loudness) LUFS() float64 {
	const offset, absoluteGate, relativeGate = -0.691, -70, -10
	above := func(gate float64) float64 {
		var sum, count float64
		for i := 3; i < len(l.hops); i++ {
			power := (l.hops[i-3] + l.hops[i-2] + l.hops[i-1] + l.hops[i]) / 4
			if offset+10*math.Log10(power) > gate {
				sum, count = sum+power, count+1
			}
		}
		return offset + 10*math.Log10(sum/max(count, 1))
	}
	return above(max(above(absoluteGate)+relativeGate, absoluteGate))
}
