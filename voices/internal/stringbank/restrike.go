package stringbank

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// easeSeconds is how long the output takes to follow what the felt has taken, so that it makes no step.
const easeSeconds = 0.001

// restrike is what the felt does to a string that still moves.
type restrike struct {
	speed    float64 // of one blow that would give the whole vibration, just after the latest strike
	at       int64   // the frame of that strike
	kept     float64
	rescaled float64

	step       float32 // in the output, which is being eased out
	ease, left int     // frames for that, in all and still to come
}

// prepareStrike takes from a key's old vibration what the felt of a new blow would, and sets the key's gains for that blow.
//
// The strings move as far as the hammer's speed makes them, whatever the strike's gain, so that the gain leaves the timbre alone.
// Old and new vibration share one output gain, which is their mean by power. Each is scaled in the strings to make up the difference.
func (ks *KeyStrings) prepareStrike(speed, gain float64, now int64, rate float64) {
	r := &ks.restrike
	if ks.Group == nil {
		*r = restrike{speed: speed, at: now, kept: 1, rescaled: 1}
		ks.Gain, ks.StrikeGain = gain, 1
		return
	}
	seconds := float64(now-r.at) / rate
	// Strings that have drifted apart hold far more than the bridge shows, so only their own loss counts.
	old := r.speed * dsp.Gain(-ks.Plan.LossAt(ks.Tuning.FirstHz)*seconds)
	kept := stringing.Restruck(old*ks.Gain/(speed*gain), seconds)
	total := math.Hypot(speed, kept*old)
	shared := gain
	if gain != ks.Gain {
		shared = math.Hypot(speed*gain, kept*old*ks.Gain) / total
	}
	*r = restrike{speed: total, at: now, kept: kept, rescaled: ks.Gain / shared}
	ks.Gain, ks.StrikeGain = shared, gain/shared
	g := ks.Group
	if kept < 1 {
		r.step = float32((1-kept)*r.rescaled) * g.Block[len(g.Block)-1][ks.Lane]
		r.ease = int(easeSeconds * rate)
		r.left = r.ease
		g.easing = true
	}
	if kept < 1 || r.rescaled != 1 {
		ks.Scale(float32(kept * r.rescaled))
		simd.Scale(g.Spread[ks.Lane][:], float32(1/r.rescaled))
		g.peak[ks.Lane] *= float32(r.rescaled)
	}
}

// ease adds what is left of each key's step to its lane.
func (g *Group) ease() {
	g.easing = false
	for lane, ks := range &g.Keys {
		for t := 0; ks != nil && t < len(g.Block) && ks.restrike.left > 0; t++ {
			r := &ks.restrike
			r.left--
			g.easing = true
			x := float32(r.left) / float32(r.ease)
			g.Block[t][lane] += r.step * x * x * (3 - 2*x)
		}
	}
}

// Kept is the share of the old vibration that outlasted the latest strike.
func (ks *KeyStrings) Kept() float64 { return ks.restrike.kept }

// Rescaled is what the latest strike multiplied the old vibration by, to make up for a new Gain.
func (ks *KeyStrings) Rescaled() float64 { return ks.restrike.rescaled }
