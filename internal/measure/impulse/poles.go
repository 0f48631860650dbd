package impulse

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// iterations move the poles after each time that some are added.
	iterations = 6
	// mostPoles limits a subband that is denser than the paper's orders allow for.
	mostPoles = 96
	// binsPerPolePair leaves the fit more data than unknowns.
	binsPerPolePair = 5
	// No poles are added once all but explainedShare of the energy, 40 dB down, is accounted for.
	explainedShare = 1e-4
	// A peak of peakOverNoise times the noise's power starts a pole, seedOffsetBins beside its bin.
	peakOverNoise, seedOffsetBins = 12, 0.1
	// These ridges only keep the equations solvable.
	fitRidge, relocateRidge = 1e-9, 1e-11
	// leastDecayBins keeps every pole dying.
	leastDecayBins = 1e-3
)

// poles fits an ARMA model, in radians a second. It adds to the order while a peak is left unexplained.
func (v view) poles(order int, noise float64) (poles []complex128) {
	most := min(mostPoles, len(v.bins)*2/binsPerPolePair)
	_, left := solve(v.smooth(), v.bins, fitRidge)
	for len(poles) < most {
		seeds := v.peaks(left, min(noise, typicalPower(left)), min(max(order, len(poles)), most-len(poles)))
		if len(seeds) == 0 {
			break
		}
		poles = append(poles, seeds...)
		for range iterations {
			poles = v.relocate(poles)
		}
		_, left = solve(v.columns(poles), v.bins, fitRidge)
		if energy(left) < explainedShare*energy(v.bins) {
			break
		}
	}
	return poles
}

// peaks starts poles at the highest places of a spectrum that stand clear of its noise.
func (v view) peaks(spectrum []complex128, noise float64, count int) (poles []complex128) {
	var tops []int
	for k := 1; k < len(spectrum)-1; k++ {
		p := dsp.Power(spectrum[k])
		if p > peakOverNoise*noise && p >= dsp.Power(spectrum[k-1]) && p > dsp.Power(spectrum[k+1]) {
			tops = append(tops, k)
		}
	}
	slices.SortFunc(tops, func(a, b int) int { return int(math.Copysign(1, dsp.Power(spectrum[b])-dsp.Power(spectrum[a]))) })
	for _, k := range tops[:min(len(tops), count)] {
		poles = append(poles, complex(-v.binOmega, v.omega(k)+seedOffsetBins*v.binOmega))
	}
	return poles
}

func (v view) columns(poles []complex128) [][]complex128 {
	columns := v.smooth()
	for _, p := range poles {
		columns = append(columns, v.column(p))
	}
	return columns
}

// relocate is one Steiglitz-McBride iteration: the equation error A X - B, filtered by the last
// denominator, is made small. Written in partial fractions over the last poles, it stays well
// conditioned at high orders. The new poles are the zeros of A.
func (v view) relocate(poles []complex128) []complex128 {
	columns := v.columns(poles)
	for _, fraction := range columns[2:] {
		column := make([]complex128, len(v.bins))
		for k, x := range v.bins {
			column[k] = -x * fraction[k]
		}
		columns = append(columns, column)
	}
	weights, _ := solve(columns, v.bins, relocateRidge)
	zeros := zerosOf(weights[2+len(poles):], poles, v.binOmega)
	for i, z := range zeros {
		zeros[i] = complex(-max(math.Abs(real(z)), leastDecayBins*v.binOmega), imag(z))
		if cmplx.IsNaN(z) || cmplx.IsInf(z) {
			return poles
		}
	}
	return zeros
}

// Zeros start startShare of the scale from their poles, and move until their steps are under settledShare of it.
const startShare, settledShare, mostRounds = 0.1, 1e-6, 100

// zerosOf solves 1 + Σ weight/(s - pole) = 0 by Aberth's method, starting beside the poles.
func zerosOf(weights, poles []complex128, scale float64) []complex128 {
	zeros := make([]complex128, len(poles))
	for i, p := range poles {
		zeros[i] = p + cmplx.Rect(startShare*scale, float64(i))
	}
	for round, moved := 0, scale; round < mostRounds && moved > settledShare*scale; round++ {
		moved = 0
		for i, z := range zeros {
			value, slope, others := complex(1, 0), complex(0, 0), complex(0, 0)
			for j, p := range poles {
				inverse := 1 / (z - p)
				value, slope, others = value+weights[j]*inverse, slope-weights[j]*inverse*inverse, others+inverse
				if j != i {
					others -= 1 / (z - zeros[j])
				}
			}
			step := value / (slope + value*others)
			if !cmplx.IsNaN(step) {
				zeros[i], moved = z-step, max(moved, cmplx.Abs(step))
			}
		}
	}
	return zeros
}
