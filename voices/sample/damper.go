package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// swingSeconds is how far G3's string lfoMods under its damper, in mm, for each mm/s of the hammer.
	swingSeconds = 3.8e-4
	// deepestTilt is the least that the upper partials keep, against the lowest.
	deepestTilt = 0.1
	// tiltPartial is where the two meet.
	tiltPartial = 2.5
	// mostTiltLoss limits how much the tone darkens in one block.
	mostTiltLoss = 0.5
)

// felt is what one key's damper takes from a string that is in contact all the time, in nepers a block.
// Each collision takes a share of the overshoot out of both waves at both edges, and a partial
// feels that by the square of its shape there.
type felt struct {
	low, high    float64
	perDB        float64
	lowpass      *simd.Recursion // what lies under tiltPartial
	swingPerMMPS float64
}

func newFelt(key int, rate float64) felt {
	plan, hz := stringing.Plan(key), piano.Hz(float64(key+engine.LowestNote))
	from, to := math.Sin(math.Pi*plan.DamperFrom), math.Sin(math.Pi*plan.DamperTo)
	high := 4 * stringing.DamperSoftness(hz) * hz * simd.Frames / rate
	pole, lowpass := float32(-math.Expm1(-dsp.Omega(tiltPartial*hz, rate))), simd.New[simd.Recursion]()
	lowpass.Set(&simd.StateSpace{Out: [3]float32{1 - pole, 0, pole}, Next: [2][3]float32{{1 - pole, 0, pole}}})
	return felt{
		low: high * (from*from + to*to), high: high, perDB: dsp.NepersPerDB * simd.Frames / rate,
		lowpass: lowpass, swingPerMMPS: swingSeconds * action.Reach(key),
	}
}

// damping is what the damper has left of one note.
type damping struct {
	swingMM    float64 // at the sample's peak
	gain, tilt float64
	lows       [2]simd.Quad
}

// follow takes one block's collisions. Level is the sample's, against its peak.
func (d *damping) follow(f *felt, damper *engine.Damper, level float64) {
	if damper.Grip == 0 {
		return
	}
	loss := float64(damper.FeltDBPerSecond) * f.perDB
	reach := float64(damper.HeightMM) / (d.swingMM * level * d.gain)
	if reach < 1 {
		// A sine is above the damper for this share of its period, and the overshoot holds less of it still.
		contact := math.Acos(reach) / math.Pi
		low := float64(damper.Grip) * f.low * (contact - reach*math.Sqrt(1-reach*reach)/math.Pi)
		loss, d.tilt = loss+low, max(d.tilt*(1-min(float64(damper.Grip)*f.high*contact-low, mostTiltLoss)/2), deepestTilt)
	}
	d.gain /= 1 + loss
}

// apply turns down the upper partials, from the tilt that they had a block ago. It works in lows.
func (d *damping) apply(rows, lows *[2]simd.Row, f *felt, before float64) {
	simd.Recur(lows, rows, f.lowpass, &d.lows)
	simd.Blend(rows, lows, float32(1-before), float32(1-d.tilt))
}
