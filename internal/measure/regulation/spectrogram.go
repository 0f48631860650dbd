package regulation

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// A Spectrogram has Bands of a semitone each, from LowestNote: 65 Hz to 6.6 kHz.
	LowestNote, Bands = 36, 81
	// StepSeconds is the time from one of its frames to the next.
	StepSeconds = 0.02

	// windowSeconds parts the partials of a tenor note, and still shows a damper's fall.
	windowSeconds = 0.064
	// A sound is brought down to leastRate or a little over.
	leastRate = 16000
)

// Frame is the power of both channels in each band.
type Frame [Bands]float32

// Spectrogram has a frame for each step from time 0, centred on that time.
type Spectrogram []Frame

// NewSpectrogram measures a sound of any sample rate.
func NewSpectrogram(sound analysis.Sound) Spectrogram {
	samples, rate := decimated(sound)
	window := hann(int(math.Round(windowSeconds * rate)))
	size := 1 << int(math.Ceil(math.Log2(float64(len(window)))))
	filters := bandFilters(rate / float64(size))
	transform := fourier.CoefficientsRadix2
	if bits.TrailingZeros(uint(size))%2 == 0 {
		transform = fourier.CoefficientsRadix4
	}
	points := make([]complex128, size)
	frames := make(Spectrogram, int(sound.Seconds()/StepSeconds))
	for i := range frames {
		clear(points)
		first := int(math.Round(float64(i)*StepSeconds*rate)) - len(window)/2
		for t := max(-first, 0); t < min(len(window), len(samples)-first); t++ {
			x := samples[first+t]
			points[t] = complex(window[t]*float64(real(x)), window[t]*float64(imag(x)))
		}
		transform(points)
		for band, filter := range &filters {
			power := 0.0
			for j, weight := range filter.weights {
				// Left is the real part and right the imaginary, so a bin and its mirror hold the power of both.
				bin := filter.first + j
				power += weight * (dsp.Power(points[bin]) + dsp.Power(points[size-bin]))
			}
			frames[i][band] = float32(power / float64(size))
		}
	}
	return frames
}

// hann is a window of unit energy.
func hann(length int) []float64 {
	window := make([]float64, length)
	for t := range window {
		sin := math.Sin(math.Pi * float64(t) / float64(length))
		window[t] = sin * sin * math.Sqrt(8.0/3/float64(length))
	}
	return window
}

// bandFilter is a triangle over some bins.
type bandFilter struct {
	first   int
	weights []float64
}

func bandFilters(binHz float64) (filters [Bands]bandFilter) {
	for band := range filters {
		hz := piano.Hz(float64(LowestNote + band))
		width := max(hz*(dsp.Ratio(100)-1), binHz)
		f := &filters[band]
		f.first = int((hz-width)/binHz) + 1
		for bin := f.first; float64(bin)*binHz < hz+width; bin++ {
			f.weights = append(f.weights, 1-math.Abs(float64(bin)*binHz-hz)/width)
		}
	}
	return filters
}

// decimated has left as the real part and right as the imaginary. Its filter is short, since a piano has little that could alias.
func decimated(sound analysis.Sound) (samples []complex64, rate float64) {
	const reach, beta = 4, 5
	factor := max(int(sound.Rate/leastRate), 1)
	taps := []float32{1}
	if factor > 1 {
		taps = make([]float32, 2*reach*factor-1)
		for i := range taps {
			x := float64(i-len(taps)/2)/float64(factor) + 1e-9
			taps[i] = float32(math.Sin(math.Pi*x) / (math.Pi * x) * dsp.Kaiser(x/reach, beta) / float64(factor))
		}
	}
	samples = make([]complex64, len(sound.Left)/factor)
	for t := range samples {
		first := t*factor - len(taps)/2
		from, to := max(-first, 0), min(len(taps), len(sound.Left)-first)
		lefts, rights := sound.Left[first+from:first+to], sound.Right[first+from:first+to]
		var left, right float32
		for i, tap := range taps[from:to] {
			left += tap * lefts[i]
			right += tap * rights[i]
		}
		samples[t] = complex(left, right)
	}
	return samples, sound.Rate / float64(factor)
}
