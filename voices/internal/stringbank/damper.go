package stringbank

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// fadeOutDBPerSecond fades out a key that is dropped to save time, without a click.
	fadeOutDBPerSecond = 500
	// mostGrip, taken from each of the two waves, removes the whole overshoot.
	mostGrip = 0.5
	// gripDBPerSecond is roughly what collisions add to the decay, at a grip of 1.
	gripDBPerSecond = 40
)

// damper meets the strings at its two edges (Stulov et al. 2012). Felt gives way, so each
// collision takes only a share of the overshoot, and the energy of that share is lost.
type damper struct {
	edges    [2][2]int // the ages of the waves that leave and approach the agraffe
	softness float32   // the share of an overshoot that a grip of 1 takes
	obstacle simd.Obstacle
	touched  bool

	was              engine.Damper
	loss, pedalLoss  float64 // dB/s
	gain             float32
	ramping          bool
	roundTripSeconds float64
}

func (ks *KeyStrings) placeDamper(span int) {
	for i, at := range [2]float64{ks.Plan.DamperFrom, ks.Plan.DamperTo} {
		half := dsp.Clamp(at*ks.Period, simd.StringStep, float64(span)) / 2
		ks.edges[i] = [2]int{int(math.Round(ks.Agraffe + half)), int(math.Round(ks.Agraffe - half))}
	}
	a, b := ks.edges[0], ks.edges[1]
	if min(max(a[0]-b[0], b[0]-a[0]), max(a[1]-b[1], b[1]-a[1])) < simd.StringStep {
		ks.edges[0] = b // too short a string to tell the edges apart
	}
	ks.softness = float32(stringing.DamperSoftness(ks.Tuning.FirstHz))
	if span < simd.StringStep {
		ks.softness = 0
	}
	ks.roundTripSeconds = ks.Tuning.RoundTripSeconds(1)
	ks.pedalLoss = ks.Plan.PedalLoss(ks.Tuning)
}

// resetDamper starts a key that has just woken with its damper clear.
func (ks *KeyStrings) resetDamper() {
	ks.was = engine.Damper{Lift: 1, HeightMM: 1}
	ks.loss = ks.Plan.Loss[0]
	ks.gain = float32(dsp.Gain(-ks.loss * ks.roundTripSeconds))
	ks.ramping = true
}

// followDamper ramps the collision and the loop's gain to where the damper will be after this block.
func (ks *KeyStrings) followDamper(gesture *engine.Gesture) {
	now := gesture.Dampers[ks.Key]
	from, to := min(ks.was.Grip*ks.softness, mostGrip), min(now.Grip*ks.softness, mostGrip)
	ks.touched = from > 0 || to > 0
	if ks.touched {
		ks.obstacle = simd.Obstacle{
			Height: ks.was.HeightMM, HeightStep: (now.HeightMM - ks.was.HeightMM) / simd.Frames,
			Grip: from, GripStep: (to - from) / simd.Frames,
		}
	}
	ks.was = now
	loss := ks.Plan.Loss[0] + gesture.Sustain*ks.pedalLoss + float64(now.FeltDBPerSecond)
	if ks.fadingOut {
		loss += fadeOutDBPerSecond
	}
	if loss == ks.loss && !ks.ramping {
		return
	}
	gain := float32(dsp.Gain(-loss * ks.roundTripSeconds))
	p, first := ks.loopFilters()
	for lane := first; lane < first+simd.QuadLanes; lane++ {
		p.Gain[lane], p.GainStep[lane] = ks.gain, (gain-ks.gain)/simd.Frames
	}
	ks.ramping = gain != ks.gain
	ks.loss, ks.gain = loss, gain
}

func (ks *KeyStrings) collide(from, frames int) {
	var contacts [2]simd.Contact
	for i, ages := range ks.edges {
		contacts[i] = simd.Contact{Away: ks.Line.From(ages[0] - from), Towards: ks.Line.From(ages[1] - from)}
	}
	o := &ks.obstacle
	simd.Collide(&contacts, o, frames)
	o.Height, o.Grip = o.Height+float32(frames)*o.HeightStep, o.Grip+float32(frames)*o.GripStep
}

// Fading is roughly how fast the key's tone now falls, in dB/s.
func (ks *KeyStrings) Fading() float64 {
	return ks.loss + ks.Plan.Bridge/2 + gripDBPerSecond*float64(ks.was.Grip)
}
