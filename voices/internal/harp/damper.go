package harp

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// shedDBPerSecond fades out a key that is dropped to save time, without a click.
	shedDBPerSecond = 500
	// mostGrip, taken from each of the two waves, removes the whole overshoot.
	mostGrip = 0.5
	// gripDBPerSecond is roughly what collisions add to the decay, at a grip of 1.
	gripDBPerSecond = 40
)

// damper meets the strings at its two edges (Stulov et al. 2012). Felt gives way, so each
// collision takes only a share of the overshoot, and the energy of that share is lost.
type damper struct {
	edges    [2][2]int // the ages of the waves that leave and approach the agraffe
	softness float32   // the share at a grip of 1
	obstacle simd.Obstacle
	touched  bool

	was             engine.Damper
	loss, pedalLoss float64 // dB/s
	gain            float32
	ramping         bool
	secondsPerLap   float64
}

func (c *Course) placeDamper(span int) {
	for i, at := range [2]float64{c.Plan.DamperFrom, c.Plan.DamperTo} {
		half := dsp.Clamp(at*c.Period, simd.StringStep, float64(span)) / 2
		c.edges[i] = [2]int{int(math.Round(c.Agraffe + half)), int(math.Round(c.Agraffe - half))}
	}
	a, b := c.edges[0], c.edges[1]
	if min(max(a[0]-b[0], b[0]-a[0]), max(a[1]-b[1], b[1]-a[1])) < simd.StringStep {
		c.edges[0] = b // too short a string to tell the edges apart
	}
	c.softness = float32(stringing.DamperSoftness(c.Tuning.FirstHz))
	if span < simd.StringStep {
		c.softness = 0
	}
	c.secondsPerLap, c.pedalLoss = c.Tuning.RoundTripSeconds(1), c.Plan.PedalLoss(c.Tuning)
}

// lift starts a key that has just woken with its damper clear.
func (c *Course) lift() {
	c.was, c.loss = engine.Damper{Lift: 1, HeightMM: 1}, c.Plan.Loss[0]
	c.gain, c.ramping = float32(dsp.Gain(-c.loss*c.secondsPerLap)), true
}

// follow ramps the collision and the loop's gain to where the damper will be after this block.
func (c *Course) follow(gesture *engine.Gesture) {
	now := gesture.Dampers[c.Key]
	from, to := min(c.was.Grip*c.softness, mostGrip), min(now.Grip*c.softness, mostGrip)
	c.touched = from > 0 || to > 0
	if c.touched {
		c.obstacle = simd.Obstacle{
			Height: c.was.HeightMM, HeightStep: (now.HeightMM - c.was.HeightMM) / simd.Frames,
			Grip: from, GripStep: (to - from) / simd.Frames,
		}
	}
	c.was = now
	loss := c.Plan.Loss[0] + gesture.Sustain*c.pedalLoss + float64(now.FeltDBPerSecond)
	if c.shed {
		loss += shedDBPerSecond
	}
	if loss == c.loss && !c.ramping {
		return
	}
	gain := float32(dsp.Gain(-loss * c.secondsPerLap))
	p, first := c.pack()
	for lane := first; lane < first+simd.QuadLanes; lane++ {
		p.Gain[lane], p.GainStep[lane] = c.gain, (gain-c.gain)/simd.Frames
	}
	c.loss, c.gain, c.ramping = loss, gain, gain != c.gain
}

func (c *Course) collide(from, frames int) {
	var contacts [2]simd.Contact
	for i, ages := range c.edges {
		contacts[i] = simd.Contact{Away: c.Line.From(ages[0] - from), Towards: c.Line.From(ages[1] - from)}
	}
	o := &c.obstacle
	simd.Collide(&contacts, o, frames)
	o.Height, o.Grip = o.Height+float32(frames)*o.HeightStep, o.Grip+float32(frames)*o.GripStep
}

// Fading is roughly how fast the key's tone now falls, in dB/s.
func (c *Course) Fading() float64 {
	return c.loss + c.Plan.Bridge/2 + gripDBPerSecond*float64(c.was.Grip)
}
