package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/samples"
)

// fallNepers is how far a decay or a release falls in its stated time: 78 dB.
const fallNepers = -samples.UsualFall

const (
	// longestStageSeconds limits a delay or a stage. The two stages that are levels stop at the same number, in percent.
	longestStageSeconds = 100
	// shortestDecaySeconds stands for no decay time at all.
	shortestDecaySeconds = 1e-4
)

// envelope is in seconds from the note's start, and levels from 0 to 1.
type envelope struct {
	delay, start, attack, hold, decay, sustain float64
	level                                      float64
	// fallPerBlock multiplies the level in each block of a decay of the usual shape. It is 0 until then.
	fallPerBlock float64
	samples.Contour
	// fallen is the share of the decay's time that had passed at the time at.
	fallen, at float64
	// released is the share of the release's time that has passed.
	released float64
}

func (t *regionEvent) stage(target opcode.Target) float64 {
	return dsp.Clamp(t.value(target), 0, longestStageSeconds)
}

func newEnvelope(t *regionEvent, first opcode.Target) envelope {
	e := envelope{
		delay: t.stage(first + opcode.StageDelay), start: t.stage(first+opcode.StageStart) / 100, attack: t.stage(first + opcode.StageAttack),
		sustain: t.stage(first+opcode.StageSustain) / 100, level: 1, Contour: t.Contours[first.Envelope()],
	}
	e.retime(t, first)
	return e
}

// retime takes the hold and the decay from the controllers. A decay that has begun goes on from where it is.
func (e *envelope) retime(t *regionEvent, first opcode.Target) {
	decay := max(t.stage(first+opcode.StageDecay), shortestDecaySeconds)
	if e.fallen == 0 {
		e.hold = t.stage(first + opcode.StageHold)
	} else if e.fallPerBlock > 0 {
		e.fallPerBlock = math.Pow(e.fallPerBlock, e.decay/decay)
	}
	e.decay = decay
}

// bend is how much of its way a stage has gone, at a share of its time.
func bend(shape, x float64) float64 {
	x = min(x, 1)
	if math.Abs(shape) < 1e-6 {
		return x
	}
	return math.Expm1(shape*x) / math.Expm1(shape)
}

// rise is the level until the attack has ended, and 1 after it.
func (e *envelope) rise(seconds float64) float64 {
	switch seconds -= e.delay; {
	case seconds < 0:
		return 0
	case seconds >= e.attack:
		return 1
	case e.Attack == 0:
		return e.start + (1-e.start)*seconds/e.attack
	}
	return e.start + (1-e.start)*bend(e.Attack, seconds/e.attack)
}

// decayed is the level after the attack, and 1 until then. The seconds must not decrease from call to call.
func (e *envelope) decayed(seconds float64) float64 {
	from := max(e.at, e.delay+e.attack+e.hold)
	if seconds > from {
		e.fallen += (seconds - from) / e.decay
	}
	e.at = seconds
	if e.DecayZero {
		return max(1-bend(e.Decay, e.fallen), e.sustain)
	}
	return 1 - (1-e.sustain)*bend(e.Decay, e.fallen)
}

// fall takes an amplitude's level on by one block, once fallPerBlock is set.
func (e *envelope) fall() {
	e.level *= e.fallPerBlock
	if e.level < e.sustain {
		e.level = e.sustain
	}
}

// follow takes an amplitude's level to some seconds. A decay of the usual shape then sets fallPerBlock, so that the cheaper fall can take over.
func (e *envelope) follow(seconds, blockSeconds float64) {
	if seconds <= e.delay+e.attack+e.hold {
		return
	}
	e.level = e.decayed(seconds)
	if e.Decay == samples.UsualFall && e.DecayZero {
		e.level = max(math.Exp(-fallNepers*e.fallen), e.sustain)
		e.fallPerBlock = math.Exp(-fallNepers * blockSeconds / e.decay)
	}
}

// release is an amplitude's gain in the next block of a release that takes some seconds.
func (e *envelope) release(seconds, rate float64) float64 {
	if e.Release == samples.UsualFall {
		return decayPerBlock(seconds, rate)
	}
	before := 1 - bend(e.Release, e.released)
	e.released += simd.Frames / (max(seconds, shortestFadeSeconds) * rate)
	if before <= 0 {
		return 0
	}
	return (1 - bend(e.Release, e.released)) / before
}

// sweep is an envelope that moves the cutoff or the pitch.
type sweep struct {
	envelope
	depth     float64 // in cents
	soundFont bool
	// The release starts at the level from and the time since. Its length, lasts, is 0 until it starts.
	from, since, lasts float64
}

func (s *sweep) cents(seconds float64) float64 {
	if s.depth == 0 {
		return 0
	}
	return s.depth * s.levelAt(seconds)
}

func (s *sweep) levelAt(seconds float64) float64 {
	if s.lasts > 0 {
		return s.from * (1 - bend(s.Release, (seconds-s.since)/s.lasts))
	}
	rise := s.rise(seconds)
	if s.soundFont && rise < 1 {
		rise = opcode.Convex(rise)
	}
	return rise * s.decayed(seconds)
}

// risen is when the attack ends, in seconds.
func (s *sweep) risen() float64 {
	if s.depth == 0 {
		return 0
	}
	return s.delay + s.attack
}

func (s *sweep) startRelease(seconds, lasts float64) {
	if s.depth == 0 || s.lasts > 0 {
		return
	}
	s.from, s.since = s.levelAt(seconds), seconds
	if s.soundFont {
		lasts *= s.from
	}
	s.lasts = max(lasts, shortestDecaySeconds)
}
