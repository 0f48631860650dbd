package stringbank

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// easeSeconds is how long the output takes to follow what the felt has taken, so that it makes no step.
const easeSeconds = 0.001

// restrike is what the felt does to a string that still moves.
type restrike struct {
	speed float64 // of the blow that would have given the tone after the last strike
	at    int64   // the string bank's frame then
	kept  float64

	step       float32 // in the output, which is being eased out
	ease, left int     // frames for that, in all and still to come
}

// dampForRestrike is a hammer on its way to the strings.
func (ks *KeyStrings) dampForRestrike(speed float64, now int64, rate float64) {
	r := &ks.restrike
	seconds, old := float64(now-r.at)/rate, 0.0
	if ks.Group != nil { // strings that have drifted apart hold far more than the bridge shows, so only their own loss counts
		old = r.speed * dsp.Gain(-ks.Plan.LossAt(ks.Tuning.FirstHz)*seconds)
	}
	keep := stringing.Restruck(old/speed, seconds)
	*r = (restrike{speed: math.Hypot(speed, keep*old), at: now, kept: keep})
	if keep < 1 {
		block := ks.Group.Block
		r.step, r.ease = float32(1-keep)*block[len(block)-1][ks.Lane], int(easeSeconds*rate)
		r.left, ks.Group.easing = r.ease, true
		ks.Scale(float32(keep))
	}
}

// ease adds what is left of each key's step to its lane.
func (g *Group) ease() {
	g.easing = false
	for lane, ks := range &g.Keys {
		for t := 0; ks != nil && t < len(g.Block) && ks.restrike.left > 0; t++ {
			r := &ks.restrike
			r.left, g.easing = r.left-1, true
			x := float32(r.left) / float32(r.ease)
			g.Block[t][lane] += r.step * x * x * (3 - 2*x)
		}
	}
}

// Kept is the share of the old vibration that outlasted the latest strike.
func (ks *KeyStrings) Kept() float64 { return ks.restrike.kept }
