package impulse

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// margin is the share of a subband's width that is seen on each side of it, in at least marginBins.
	margin, marginBins = 0.25, 10
	// mostBins limits a subband, so that high ones are fitted to a shorter part of the response.
	mostBins = 1800
)

// zoom shifts subbands of a signal down and decimates them. It does so by cutting them out of the
// spectrum, which leaves no filter's transient to be mistaken for a mode.
type zoom struct {
	signal  []float64
	rate    float64
	lock    sync.Mutex
	spectra map[int][]complex128 // by length
}

func newZoom(signal []float64, rate float64) *zoom {
	return &zoom{signal: signal, rate: rate, spectra: map[int][]complex128{}}
}

// frames is how much of the signal a subband takes: a length that the FFT is quick at.
func (z *zoom) frames(band subband) int {
	low, high := band.low, band.high
	most := min(len(z.signal), int(mostBins*z.rate/((1+2*margin)*(high-low))))
	best := 0
	for _, frames := range []int{8, 9, 10, 12, 15} {
		for 2*frames <= most {
			frames *= 2
		}
		best = max(best, frames)
	}
	return best
}

// view is one subband's spectrum.
type view struct {
	bins     []complex128
	first    int
	binOmega float64 // radians a second
}

func (z *zoom) view(band subband, frames int) view {
	z.lock.Lock()
	defer z.lock.Unlock()
	if z.spectra[frames] == nil {
		padded := make([]float64, frames)
		copy(padded, z.signal)
		z.spectra[frames] = fourier.NewFFT(frames).Coefficients(nil, padded)
	}
	low, high := band.low, band.high
	binHz := z.rate / float64(frames)
	beside := max(margin*(high-low), marginBins*binHz)
	first := max(int((low-beside)/binHz), 1)
	return view{z.spectra[frames][first:min(int((high+beside)/binHz)+1, frames/2)], first, 2 * math.Pi * binHz}
}

func (v view) omega(bin int) float64 { return float64(v.first+bin) * v.binOmega }

// column is the spectrum of one pole.
func (v view) column(pole complex128) []complex128 {
	column := make([]complex128, len(v.bins))
	for k := range column {
		re := -real(pole)
		im := v.omega(k) - imag(pole)
		size := 1 / (re*re + im*im)
		column[k] = complex(re*size, -im*size)
	}
	return column
}

// smooth is a constant and a slope, which stand for the skirts of the modes that are out of view.
func (v view) smooth() [][]complex128 {
	level, slope := make([]complex128, len(v.bins)), make([]complex128, len(v.bins))
	for k := range level {
		level[k], slope[k] = 1, complex(2*float64(k)/float64(len(level))-1, 0)
	}
	return [][]complex128{level, slope}
}
