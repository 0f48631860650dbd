package waveguide

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

const (
	// A key's equalizers overlap, so their boosts multiply. Together they raise no frequency by more than mostBoostDB.
	mostBoostDB = 72
	// mostGainDB limits that boost and the key's level together, so that the loudest key is not taken for a fault.
	mostGainDB = 96
	// boostStep is what boosts are multiplied by until they fit.
	boostStep = 0.9
)

// limitBoosts scales down a key's boosts if together they pass mostBoostDB, and returns the most that they can then give.
func limitBoosts(ks *stringbank.KeyStrings, rate float64) float64 {
	plan := &ks.Plan
	for {
		peakDB := peakBoostDB(ks, rate)
		if peakDB <= mostBoostDB {
			return peakDB
		}
		for i, db := range plan.ShapeDB {
			plan.ShapeDB[i] = min(db, boostStep*db)
			plan.TouchDB[i] *= boostStep
		}
		for i := range plan.BeatDB {
			plan.BeatDB[i] *= boostStep
		}
	}
}

// peakBoostDB is the highest gain of a key's equalizers at any of their centres, for the softest blow or the hardest.
func peakBoostDB(ks *stringbank.KeyStrings, rate float64) float64 {
	var responses [2][stringing.Equalizers]float64
	var delays [stringing.Equalizers]complex128
	for i := range delays {
		hz, _ := stringing.Equalizer(ks.Tuning, i)
		delays[i] = cmplx.Rect(1, -dsp.Omega(hz, rate))
		responses[0][i], responses[1][i] = 1, 1
	}
	for i := range stringing.Equalizers {
		band, used := equalizerBand(ks, i, rate)
		if !used {
			continue
		}
		db := ks.Plan.ShapeDB[i]
		if i < stringing.VoicedPartials {
			db += ks.Plan.BeatDB[i] * (1 - 2/math.Pi)
		}
		gains := [2]float64{dsp.Gain(db - ks.Plan.TouchDB[i]), dsp.Gain(db + ks.Plan.TouchDB[i])}
		for at, delay := range delays {
			passed := band.AtDelay(delay)
			for touch, gain := range gains {
				responses[touch][at] *= dsp.Power(1 + complex(gain-1, 0)*passed)
			}
		}
	}
	peak := 1.0
	for at := range delays {
		peak = max(peak, responses[0][at], responses[1][at])
	}
	return dsp.PowerDB(peak)
}
