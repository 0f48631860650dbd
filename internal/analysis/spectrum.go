package analysis

import (
	"math"
	"math/bits"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// Spectrum is the mean power of both sides by frequency. Its sum is the sound's mean power.
type Spectrum struct {
	BinHz float64
	Power []float64
}

type windowShape struct {
	frames int
	lean   float64
}

var windows sync.Map

// Windows up to longestKeptFrames are kept for the next call.
const longestKeptFrames = 1 << 16

// window is Blackman's, leaned towards its start by an exponent under 1, and of unit energy.
func window(frames int, lean float64) []float64 {
	if known, ok := windows.Load(windowShape{frames, lean}); ok {
		return known.([]float64) //nolint:forcetypeassert // nothing else is stored
	}
	w := make([]float64, frames)
	for t := range w {
		c := math.Cos(2 * math.Pi * math.Exp(lean*math.Log((float64(t)+0.5)/float64(frames))))
		w[t] = 0.34 - 0.5*c + 0.16*c*c
	}
	floats.Scale(1/floats.Norm(w, 2), w)
	if frames <= longestKeptFrames {
		windows.Store(windowShape{frames, lean}, w)
	}
	return w
}

// attackLean puts a window's peak about a third of the way along.
const attackLean = 0.6

// Spectrum takes the stretch between two times; past the sound's end that is silence. The window
// of a stretch that starts at 0 leans towards the attack, which a symmetric one would hide.
func (s Sound) Spectrum(from, to float64) Spectrum {
	if from == 0 {
		return s.spectrum(from, to, attackLean, 1)
	}
	return s.spectrum(from, to, 1, 1)
}

func (s Sound) spectrum(from, to, lean float64, padding int) Spectrum {
	return new(Analyzer).take(s, from, to, lean, padding)
}

// Analyzer takes one spectrum after another, and leaves no garbage.
type Analyzer struct {
	both  []complex128
	power []float64
}

// Of returns the spectrum of a whole sound. The result is valid until the next call.
func (a *Analyzer) Of(s Sound) Spectrum { return a.take(s, 0, s.Seconds(), 1, 1) }

func (a *Analyzer) take(s Sound, from, to, lean float64, padding int) Spectrum {
	frames := max(int(math.Round((to-from)*s.Rate)), 2)
	part := s.Cut(from, to)
	size := 1 << bits.Len(uint(padding*frames-1))
	if len(a.both) != size {
		a.both, a.power = make([]complex128, size), make([]float64, size/2)
	}
	w := window(frames, lean)
	both := a.both
	power := a.power
	clear(both)
	for t := range min(frames, len(part.Left)) {
		both[t] = complex(w[t]*float64(part.Left[t]), w[t]*float64(part.Right[t]))
	}
	fourier.CoefficientsRadix2(both)
	for k := range power {
		power[k] = (dsp.Power(both[k]) + dsp.Power(both[(size-k)%size])) / float64(2*size)
	}
	return Spectrum{s.Rate / float64(size), power}
}

// Band is the power between two frequencies.
func (s Spectrum) Band(lowHz, highHz float64) (power float64) {
	low := max(lowHz/s.BinHz+0.5, 0)
	high := min(highHz/s.BinHz+0.5, float64(len(s.Power)))
	for k := int(low); float64(k) < high; k++ {
		if float64(k) >= low && float64(k+1) <= high {
			power += s.Power[k]
		} else {
			power += s.Power[k] * max(min(float64(k+1), high)-max(float64(k), low), 0)
		}
	}
	return power
}

// BandDB is the level between two frequencies.
func (s Spectrum) BandDB(lowHz, highHz float64) float64 { return dsp.PowerDB(s.Band(lowHz, highHz)) }

// PeakHz is the frequency of the strongest component between two others.
func (s Spectrum) PeakHz(lowHz, highHz float64) float64 {
	low := dsp.Clamp(int(lowHz/s.BinHz), 1, len(s.Power)-2)
	k := low + floats.MaxIdx(s.Power[low:dsp.Clamp(int(highHz/s.BinHz)+2, low+1, len(s.Power)-1)])
	a, b, c := dsp.PowerDB(s.Power[k-1]), dsp.PowerDB(s.Power[k]), dsp.PowerDB(s.Power[k+1])
	if b <= a || b <= c {
		return float64(k) * s.BinHz
	}
	return (float64(k) + (a-c)/(2*(a-2*b+c))) * s.BinHz
}

// These keep noise and rumble out of the centroid.
const centroidRangeDB, lowestHeardHz = 50, 20

// CentroidHz is the mean frequency, on a log scale, of what is within 50 dB of the peak.
func (s Spectrum) CentroidHz() float64 {
	floor := math.Sqrt(floats.Max(s.Power)) * dsp.Gain(-centroidRangeDB)
	sum := 0.0
	weights := 0.0
	for k := int(lowestHeardHz/s.BinHz) + 1; k < len(s.Power); k++ {
		weight := math.Sqrt(s.Power[k]) - floor
		if weight > 0 {
			sum, weights = sum+weight*math.Log(float64(k)*s.BinHz), weights+weight
		}
	}
	return math.Exp(sum / weights)
}
