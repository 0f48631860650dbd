// Package impulse finds the resonances that a string register adds to a soundboard's impulse
// response (Zambon et al. 2008, sections 3.1 and 3.2). It is never called from the callback.
package impulse

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// There are so many semitones from A0, and a subband holds at least fewestBins.
	subbands, fewestBins = 104, 150
	// Eq. 6: a mode's time constant lies between these numbers of its periods. A shorter one is the
	// soundboard's own, and a longer one is hum or noise.
	fewestPeriods, mostPeriods      = 4, 1e5
	shortestSeconds, longestSeconds = 0.03, 17
	// clearOfNoise is how many bins of noise a mode's energy must outweigh.
	clearOfNoise = 25
	// maskedDB is how far under the strongest mode of its subband another is dropped.
	maskedDB = -40
	// gainRidge keeps close poles from taking huge gains that cancel.
	gainRidge = 1e-3
)

// Mode has the impulse response Gain e^(-Decay t) sin(2π Hz t + Phase), with Gain and Decay per second.
type Mode struct{ Hz, Decay, Gain, Phase float64 }

// subband is a range of frequencies, and the number of poles to try in it.
type subband struct {
	low, high float64
	order     int
}

const (
	// The subbands run from lowestHz, just under A0, to at most highestShare of the rate.
	lowestHz, a0Hz, highestShare = 20, 27.5, 0.45
	// A semitone's order grows over the first risingSemitones, as more strings have a partial in it.
	leastOrder, mostOrder, risingSemitones = 2, 32, 44
)

// split gives the semitones of Eqs. 4 and 5, with the paper's orders. The lowest are fitted
// together, until they hold enough bins to tell close modes apart.
func split(seconds, rate float64) (bands []subband) {
	next := subband{low: lowestHz}
	for m := range subbands {
		next.high, next.order = a0Hz*math.Exp2((float64(m)+0.5)/12), next.order+min(leastOrder+(mostOrder-leastOrder)*m/risingSemitones, mostOrder)
		if (next.high-next.low)*seconds >= fewestBins && next.high < highestShare*rate {
			bands = append(bands, next)
			next = subband{low: next.high}
		}
	}
	return bands
}

func (b subband) holds(pole complex128) bool {
	return imag(pole) >= 2*math.Pi*b.low && imag(pole) < 2*math.Pi*b.high
}

const (
	// The board's ring hides no strings once it is 40 dB down in power, and is cut off at 60 dB.
	diedShare, endedShare = 1e-4, 1e-6
	// Of recordParts, at most the first is skipped for that ring, and the last gives the noise.
	recordParts = 5
)

// Find takes a soundboard's response, and what the open strings add to it. Both start at the blow.
func Find(ctx context.Context, board, target []float64, rate float64, progress func(share float64)) ([]Mode, error) {
	board = board[:ringFrames(board, endedShare)]
	// The poles are sought after the board's own ring has died.
	late, whole, input := newZoom(target[min(ringFrames(board, diedShare), len(target)/recordParts):], rate), newZoom(target, rate), newZoom(board, rate)
	end := newZoom(target[len(target)*(recordParts-1)/recordParts:], rate)
	bands := split(float64(len(target))/rate, rate)
	poles, modes := make([][]complex128, len(bands)), make([][]Mode, len(bands))
	var done atomic.Int64
	each := func(do func(i int, b subband)) error {
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(runtime.NumCPU())
		for i, b := range bands {
			progress(float64(done.Load()) / float64(2*len(bands)))
			group.Go(func() error {
				if ctx.Err() == nil {
					do(i, b)
					done.Add(1)
				}
				return ctx.Err()
			})
		}
		return group.Wait()
	}
	if err := each(func(i int, b subband) {
		// Modes that lie close look like noise, but only noise is still there at the end.
		frames, endFrames := late.frames(b), end.frames(b)
		poles[i] = late.view(b, frames).find(b, typicalPower(end.view(b, endFrames).bins)*float64(frames)/float64(endFrames))
	}); err != nil {
		return nil, err
	}
	err := each(func(i int, b subband) {
		frames := whole.frames(b)
		modes[i] = weigh(b, slices.Concat(poles[max(i-1, 0):min(i+2, len(bands))]...), whole.view(b, frames), input.view(b, frames))
	})
	return slices.Concat(modes...), err
}

const (
	// Power is taken over stepFrames, and is ring while it is overNoise times its lower quartile.
	stepFrames, overNoise = 256, 4
	// A floor above cutOffShare of the peak is no noise, but the ring itself.
	cutOffShare = 1e-3
)

// ringFrames is how long a response takes to give all but a share of its energy, apart from its noise.
func ringFrames(response []float64, share float64) int {
	var powers []float64
	for part := range slices.Chunk(response, stepFrames) {
		power := 0.0
		for _, x := range part {
			power += x * x / float64(len(part))
		}
		powers = append(powers, power)
	}
	floor := max(overNoise*slices.Sorted(slices.Values(powers))[len(powers)/4], share*slices.Max(powers))
	if floor > cutOffShare*slices.Max(powers) { // it is cut off before it has died
		return len(response)
	}
	end := len(powers)
	for end > 1 && powers[end-1] < floor {
		end--
	}
	return min(end*stepFrames, len(response))
}

const (
	// Poles that lie closer than denseBinsPerPole, and still leave unexplainedShare of the energy, give way to a comb.
	denseBinsPerPole, unexplainedShare = 8, 0.02
	// The comb has a pole every combBins.
	combBins = 2
)

// find gives the poles of a subband that can be strings. Where the modes are too dense for the
// record to tell apart, an even comb at their usual decay stands in for them.
func (v view) find(band subband, noise float64) (own []complex128) {
	poles := v.poles(band.order, noise)
	dense := len(poles) > len(v.bins)/denseBinsPerPole
	poles = prune(poles)
	_, left := solve(v.columns(poles), v.bins, gainRidge)
	if dense && len(poles) > 0 && energy(left) > unexplainedShare*energy(v.bins) {
		slices.SortFunc(poles, func(a, b complex128) int { return cmp.Compare(real(a), real(b)) })
		decay := real(poles[len(poles)/2])
		poles = poles[:0]
		for k := 0; k < len(v.bins); k += combBins {
			poles = append(poles, complex(decay, v.omega(k)))
		}
	}
	return slices.DeleteFunc(poles, func(p complex128) bool { return !band.holds(p) })
}

func prune(poles []complex128) []complex128 {
	return slices.DeleteFunc(poles, func(p complex128) bool {
		hz, seconds := imag(p)/(2*math.Pi), -1/real(p)
		return seconds < max(fewestPeriods/hz, shortestSeconds) || seconds > min(mostPeriods/hz, longestSeconds)
	})
}

// weigh finds the gains of a subband's poles by least squares (Eq. 9), with its neighbours' beside them.
func weigh(band subband, poles []complex128, target, board view) (modes []Mode) {
	poles = slices.DeleteFunc(poles, func(p complex128) bool {
		return imag(p) < target.omega(0) || imag(p) > target.omega(len(target.bins)-1)
	})
	columns := target.smooth()
	for k, h := range board.bins {
		columns[0][k] *= h
		columns[1][k] *= h
	}
	for _, p := range poles {
		// A mode that outlasts the record is cut off with it.
		nearest := dsp.Clamp(int(math.Round((imag(p)-target.omega(0))/target.binOmega)), 0, len(board.bins)-1)
		cut := cmplx.Exp(p*complex(2*math.Pi/target.binOmega, 0)) * board.bins[nearest]
		column := target.column(p)
		for k := range column {
			column[k] *= board.bins[k] - cut
		}
		columns = append(columns, column)
	}
	gains, left := solve(columns, target.bins, gainRidge)
	energies := make([]float64, len(poles))
	for i := range poles {
		energies[i] = dsp.Power(gains[2+i]) * energy(columns[2+i])
	}
	for i, p := range poles {
		if band.holds(p) && energies[i] > max(clearOfNoise*typicalPower(left), dsp.Gain(2*maskedDB)*slices.Max(energies)) {
			modes = append(modes, Mode{imag(p) / (2 * math.Pi), -real(p), 2 * cmplx.Abs(gains[2+i]), cmplx.Phase(gains[2+i] * 1i)})
		}
	}
	return modes
}
