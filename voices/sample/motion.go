package sample

import (
	"math"
	"math/rand/v2"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

const (
	// A note follows its LFOs every lfoBlocks, and a sweep after its attack every sweepBlocks.
	lfoBlocks, sweepBlocks = 4, 8
	// fastestLFOHz is as much as those steps can draw.
	fastestLFOHz = 100
)

// motion is what moves a note's tone as time passes: the envelopes of filter and pitch, and the LFOs.
type motion struct {
	filter, pitch sweep
	turns, waves  [opcode.LFOs]float64
	lfosAt        float64 // seconds
}

func (m *motion) start(t *regionEvent) {
	*m = (motion{})
	if t.has(opcode.FilterDepth) {
		m.filter = sweep{envelope: newEnvelope(t, opcode.FilterEnvelope), soundFont: t.SoundFont}
	}
	if t.has(opcode.PitchDepth) {
		m.pitch = sweep{envelope: newEnvelope(t, opcode.PitchEnvelope), soundFont: t.SoundFont}
	}
}

// set follows the controllers, and reports whether anything moves. LFOs that have no depth cost nothing.
func (m *motion) set(t *regionEvent, seconds float64) bool {
	m.filter.depth = t.value(opcode.FilterDepth)
	if m.filter.Dynamic {
		m.filter.retime(t, opcode.FilterEnvelope)
	}
	m.pitch.depth = t.value(opcode.PitchDepth)
	if m.pitch.Dynamic {
		m.pitch.retime(t, opcode.PitchEnvelope)
	}
	t.waves = nil
	for _, mod := range t.lfoMods {
		if t.moved(mod) != 0 {
			t.waves = &m.waves
			m.advanceLFOs(t, seconds)
			break
		}
	}
	return t.waves != nil || m.filter.depth != 0 || m.pitch.depth != 0
}

func (m *motion) release(t *regionEvent, seconds float64) {
	m.filter.startRelease(seconds, t.stage(opcode.FilterEnvelope+opcode.StageRelease))
	m.pitch.startRelease(seconds, t.stage(opcode.PitchEnvelope+opcode.StageRelease))
}

// advanceLFOs brings the LFOs up to a time.
func (m *motion) advanceLFOs(t *regionEvent, seconds float64) {
	for _, lfo := range t.lfos {
		delay := max(t.of(&lfo.Delay), 0)
		if seconds < delay {
			m.waves[lfo.Slot] = 0
			continue
		}
		m.turns[lfo.Slot] += dsp.Clamp(t.of(&lfo.Hz), -fastestLFOHz, fastestLFOHz) * (seconds - max(m.lfosAt, delay))
		level := wave(lfo.Wave, m.turns[lfo.Slot]+t.of(&lfo.Phase), t.chance+float64(lfo.Slot))
		fade := t.of(&lfo.Fade)
		if seconds-delay < fade {
			level *= (seconds - delay) / fade
		}
		m.waves[lfo.Slot] = level
	}
	m.lfosAt = seconds
}

// wave is from -1 to 1. The seed picks the levels of random steps.
func wave(kind int, turns, seed float64) float64 {
	x := turns - math.Floor(turns)
	switch kind {
	case opcode.Triangle:
		return math.Abs(math.Abs(4*x-1)-2) - 1
	case opcode.Sine:
		return math.Sin(2 * math.Pi * x)
	case opcode.RisingSaw:
		return 2*x - 1
	case opcode.FallingSaw:
		return 1 - 2*x
	case opcode.RandomSteps: // two in a turn
		var random rand.PCG
		random.Seed(math.Float64bits(seed), uint64(int64(math.Floor(2*turns))))
		return float64(int64(random.Uint64())) / (1 << 63)
	}
	if x < [...]float64{0.75, 0.5, 0.25, 0.125}[kind-opcode.Pulse75] {
		return 1
	}
	return -1
}

// move follows the note's motion, and says when that is next needed.
func (n *note) move(v *voice) {
	m, seconds, blocks := n.motion, n.seconds(v), sweepBlocks
	if n.waves != nil {
		m.advanceLFOs(&n.regionEvent, seconds)
		n.place()
		blocks = lfoBlocks
	}
	if n.waves != nil || m.pitch.depth != 0 {
		n.tune(v)
	} else {
		n.filters.set(&n.regionEvent, m.filter.cents(seconds), v.rate)
	}
	if seconds < m.filter.risen() || seconds < m.pitch.risen() {
		blocks = 1
	}
	n.nextMove = n.blocks + blocks
}
