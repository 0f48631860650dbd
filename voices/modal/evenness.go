package modal

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// A fit copies what two microphones heard of each key, faults included. Evening is what a technician and an engineer
// would do about those. It is worked out once from the fitted tones, and voicing.evenness says how much of it is applied.
type evening [engine.Keys]keyEvening

type keyEvening struct {
	// Each rate of decay is multiplied by the exponential of logDecay, and the partials tilted by tiltDB an octave.
	logDecay, tiltDB float64
	// knockDB is added to all that does not come from the strings, at each judged velocity.
	knockDB [len(judgedVelocities)]float64
	turns   []turn // for each line, in the order of the tone
}

const (
	// A tone's start ends at startSeconds, and its body at bodySeconds.
	startSeconds, bodySeconds = 0.35, 1.25
	// A key's body may lie bodyToleranceDB from its neighbours', and its colour colourTolerance octaves. That much is character.
	bodyToleranceDB, colourTolerance = 1.5, 0.3
	// No key's decay is changed by more than mostDecayRatio, nor its partials by more than mostTiltDB an octave.
	mostDecayRatio, mostTiltDB = 2.5, 3
	// Its knock may be knockToleranceDB stronger against its tone than theirs. Under faintKnockDB it does not matter.
	// It may never be over loudestKnockDB, or the key would be more thump than tone, and as uneven as noise is.
	knockToleranceDB, faintKnockDB, loudestKnockDB = 2, -10, 0
	// Passes let a key settle among neighbours that have moved too.
	passes = 2
)

// A key is judged at these velocities.
var judgedVelocities = [...]float64{40, 105}

func newEvening(tones []tone) *evening {
	var e evening
	var keys [engine.Keys]judgedKey
	for key := range keys {
		keys[key] = newJudgedKey(&tones[key], &e[key])
	}
	softenKnocks(&keys)
	for range passes {
		level(&keys, (*judgedKey).colour, colourTolerance, mostTiltDB, (*judgedKey).tilt)
	}
	for range passes {
		level(&keys, (*judgedKey).bodyDB, bodyToleranceDB, math.Log(mostDecayRatio), (*judgedKey).lengthen)
	}
	for key := range keys {
		e[key].turns = keys[key].place(key)
	}
	return &e
}

// softenKnocks turns down each knock that stands out, so that no key is a thump.
func softenKnocks(keys *[engine.Keys]judgedKey) {
	for v := range judgedVelocities {
		var figures [engine.Keys]float64
		for key := range keys {
			figures[key] = max(keys[key].knockDB(v), faintKnockDB)
		}
		for key := range keys {
			keys[key].evening.knockDB[v] = -max(stringing.Outlying(&figures, key, knockToleranceDB), figures[key]-loudestKnockDB, 0)
		}
	}
}

// knockGain is what a share of the evening multiplies the knock and the ring by, at a velocity. It is safe in the callback.
func (e *keyEvening) knockGain(velocity, share float64) float64 {
	if e == nil {
		return 1
	}
	return dsp.Gain(share * stringing.Among(judgedVelocities[:], velocity).Of(e.knockDB[:]))
}

// level brings each key's figure to within a tolerance of its neighbours'. The figure rises with the
// amount that is given to adjust, which lies within some bound of 0.
func level(keys *[engine.Keys]judgedKey, figure func(*judgedKey) float64, tolerance, bound float64, adjust func(*judgedKey, float64)) {
	const halvings = 7
	var figures [engine.Keys]float64
	for key := range keys {
		figures[key] = figure(&keys[key])
	}
	for key := range keys {
		excess := stringing.Outlying(&figures, key, tolerance)
		if excess == 0 {
			continue
		}
		amount, step := 0.0, bound/2
		for range halvings {
			adjust(&keys[key], amount)
			amount += math.Copysign(step, figures[key]-excess-figure(&keys[key]))
			step /= 2
		}
		adjust(&keys[key], amount)
	}
}

// apply evens one of the key's lines by some share. It is safe in the callback.
func (e *keyEvening) apply(l *voicedLine, index int, share float64) {
	e.turns[index].apply(l.Modes, share)
	if l.kind == body {
		return
	}
	gain, ratio := tiltGain(share*e.tiltDB, l.Place), math.Exp(share*e.logDecay)
	for i := range l.Modes {
		scaleGains(&l.Modes[i], gain)
		l.Modes[i].DBPerSecond = evenedDecay(l.Modes[i].DBPerSecond, ratio)
	}
}

// aftersoundDBPerSecond is slow already, so a key that is lengthened has no mode made slower than that.
const aftersoundDBPerSecond = 4

func evenedDecay(dbPerSecond, ratio float64) float64 {
	return max(dbPerSecond*ratio, min(dbPerSecond, aftersoundDBPerSecond))
}

// tiltGain is that of a partial under a tilt in dB an octave.
func tiltGain(tiltDB, number float64) float64 {
	if tiltDB == 0 {
		return 1
	}
	return dsp.Gain(tiltDB * math.Log2(max(number, 1)))
}
