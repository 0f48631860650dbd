package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// fallNepers is how far a decay or a release falls in its stated time: 78 dB.
const fallNepers = 9

const (
	// longestStageSeconds limits a delay or a stage. The two stages that are levels stop at the same number, in percent.
	longestStageSeconds = 100
	// shortestDecaySeconds stands for no decay time at all.
	shortestDecaySeconds = 1e-4
)

// envelope is in seconds from the note's start, and levels from 0 to 1.
type envelope struct {
	delay, start, attack, hold, decay, sustain float64
	level, keep                                float64 // of its fall
}

func newEnvelope(t *touch, first opcode.Target) envelope {
	stage := func(stage opcode.Target) float64 { return dsp.Clamp(t.value(first+stage), 0, longestStageSeconds) }
	return envelope{
		stage(opcode.StageDelay), stage(opcode.StageStart) / 100, stage(opcode.StageAttack),
		stage(opcode.StageHold), max(stage(opcode.StageDecay), shortestDecaySeconds), stage(opcode.StageSustain) / 100, 1, 0,
	}
}

// rise is the level until the attack has ended, and 1 after it.
func (e *envelope) rise(seconds float64) float64 {
	switch seconds -= e.delay; {
	case seconds < 0:
		return 0
	case seconds < e.attack:
		return e.start + (1-e.start)*seconds/e.attack
	}
	return 1
}

func (e *envelope) decayed(seconds float64) float64 {
	return max(seconds-e.delay-e.attack-e.hold, 0) / e.decay
}

// fall is the level of an amplitude after its attack, and 1 until then. It is called for each block in turn.
func (e *envelope) fall(seconds, blockSeconds float64) float64 {
	if e.keep > 0 {
		e.level *= e.keep
	} else if seconds > e.delay+e.attack+e.hold {
		e.level, e.keep = math.Exp(-fallNepers*e.decayed(seconds)), math.Exp(-fallNepers*blockSeconds/e.decay)
	}
	if e.level < e.sustain {
		e.level = e.sustain
	}
	return e.level
}

// line is the level of an envelope that decays in a straight line.
func (e *envelope) line(seconds float64) float64 {
	return e.rise(seconds) * (1 - (1-e.sustain)*min(e.decayed(seconds), 1))
}
