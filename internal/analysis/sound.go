// Package analysis measures piano tones: their partials, decays, beating and residual.
// It allocates freely, and never runs in the callback. It may import only piano and dsp.
package analysis

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// Sound is stereo; a mono sound has the same samples on both sides.
type Sound struct {
	Rate        float64
	Left, Right []float32
}

// Seconds is the sound's length.
func (s Sound) Seconds() float64 { return float64(len(s.Left)) / s.Rate }

// Cut is the part between two times, as far as there is any.
func (s Sound) Cut(from, to float64) Sound {
	end := dsp.Clamp(int(to*s.Rate), 0, len(s.Left))
	start := dsp.Clamp(int(from*s.Rate), 0, end)
	return Sound{s.Rate, s.Left[start:end], s.Right[start:end]}
}

// Peak is the largest magnitude, or NaN if any sample is.
func (s Sound) Peak() (peak float64) {
	for _, side := range [2][]float32{s.Left, s.Right} {
		for _, x := range side {
			size := math.Abs(float64(x))
			if !(size <= peak) {
				peak = max(peak, size)
			}
		}
	}
	return peak
}

// LevelDB is the mean power between two times, against full scale.
func (s Sound) LevelDB(from, to float64) float64 {
	part := s.Cut(from, to)
	sum := 0.0
	for t, x := range part.Left {
		sum += float64(x*x + part.Right[t]*part.Right[t])
	}
	return dsp.PowerDB(sum / float64(2*max(len(part.Left), 1)))
}

// A sound starts onsetDB under its peak, clear of the noise; leadSeconds before that keep its attack whole.
const onsetDB, leadSeconds = 30, 0.002

// Onset is when the sound first comes within 30 dB of its peak.
func (s Sound) Onset() float64 {
	threshold := float32(s.Peak() * dsp.Gain(-onsetDB))
	for t, x := range s.Left {
		if max(x, -x, s.Right[t], -s.Right[t]) > threshold {
			return float64(t) / s.Rate
		}
	}
	return 0
}

// FromOnset starts the sound 2 ms before its onset, with silence if there was nothing there.
func (s Sound) FromOnset() Sound {
	start := s.Onset() - leadSeconds
	if start >= 0 {
		return s.Cut(start, s.Seconds())
	}
	lead := int(-start * s.Rate)
	return Sound{s.Rate, append(make([]float32, lead), s.Left...), append(make([]float32, lead), s.Right...)}
}

// Minus is the difference of two sounds of one length.
func (s Sound) Minus(other Sound) Sound {
	d := Sound{s.Rate, make([]float32, len(s.Left)), make([]float32, len(s.Left))}
	for t := range d.Left {
		d.Left[t], d.Right[t] = s.Left[t]-other.Left[t], s.Right[t]-other.Right[t]
	}
	return d
}
