package samples

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

// The fields of a modulator's source, SoundFont 2.04, section 8.2. The bits above these are its curve.
const (
	sourceIndex, sourceCC, sourceFalls, sourceBipolar = 0x7F, 0x80, 0x100, 0x200
	curveShift, curveSwitch                           = 10, 3

	fromNone, fromVelocity, fromKey, fromKeyPressure  = 0, 2, 3, 10
	fromPressure, fromBend, fromBendRange, fromLinked = 13, 14, 16, 127

	fallsConcave      = 1<<curveShift | sourceFalls
	toLinked          = 0x8000
	transformAbsolute = 2
)

// defaultModulators are those of section 8.4, with the pan's amount as players take it. The engine has its own pitch
// bend and effects. It has a fader for volume and expression too, so here those two stay where they start.
var defaultModulators = []sfModulator{
	{Source: fallsConcave | fromVelocity, Generator: genAttenuation, Amount: 960},
	{Source: fallsConcave | sourceCC | midi.Volume, Generator: genAttenuation, Amount: 960},
	{Source: fallsConcave | sourceCC | midi.Expression, Generator: genAttenuation, Amount: 960},
	{Source: fromPressure, Generator: genVibratoToPitch, Amount: 50},
	{Source: sourceCC | midi.Modulation, Generator: genVibratoToPitch, Amount: 50},
	{Source: sourceBipolar | sourceCC | midi.Pan, Generator: genPan, Amount: 500},
}

var (
	// defaultCutoff differs between editions of the specification. SoundFonts are voiced on FluidSynth, which leaves it out.
	defaultCutoff = sfModulator{Source: sourceFalls | fromVelocity, Generator: genCutoff, Second: curveSwitch<<curveShift | fromVelocity}
	defaultBend   = sfModulator{Source: sourceBipolar | fromBend, Generator: genCents, Second: fromBendRange, Amount: 12700}
)

// is reports whether a modulator takes the place of another.
func (m sfModulator) is(other sfModulator) bool {
	return m.Source == other.Source && m.Generator == other.Generator && m.Second == other.Second
}

// modOf translates a modulator, in its generator's unit. It reports whether that has any effect.
func (f *soundFont) modOf(m sfModulator, z *zone) (opcode.Mod, bool) {
	const index = sourceIndex | sourceCC
	switch fader := m.Source&index == sourceCC|midi.Volume || m.Source&index == sourceCC|midi.Expression; {
	case m.is(defaultBend) && m != defaultBend:
		f.ignored["changes to the default modulator of pitch bend"] = detuned
		return opcode.Mod{}, false
	case m.Amount == 0 || m.Source&index == fromNone || m.is(defaultCutoff) || m == defaultBend:
		return opcode.Mod{}, false
	case m.Generator&toLinked != 0 || m.Source&index == fromLinked:
		f.ignored["linked modulators"] = unmoved
		return opcode.Mod{}, false
	case fader && m.Generator != genAttenuation:
		f.ignored["moves of CC7 and CC11, other than for the level"] = unmoved
	}
	first, firstOK := f.sourceOf(m.Source, z)
	second := opcode.Source{}
	secondOK := true
	if m.Second&index != fromNone {
		second, secondOK = f.sourceOf(m.Second, z)
	}
	if !firstOK || !secondOK || !modulated(m.Generator) || m.Transform != 0 && m.Transform != transformAbsolute {
		f.ignored["modulators that the specification does not define"] = unmoved
		return opcode.Mod{}, false
	}
	mod := opcode.Mod{Control: first.Control, Curve: first.Curve, Depth: float64(m.Amount), Second: second, Absolute: m.Transform == transformAbsolute}
	if mod.Absolute {
		mod.Depth = math.Abs(mod.Depth)
	}
	return mod, true
}

// modulated reports whether a generator is a quantity, which a modulator may move.
func modulated(generator uint16) bool {
	switch generator {
	case genLoopStartCoarse, genAttenuation, genLoopEndCoarse, genSemitones, genCents, genScale:
		return true
	}
	return generator < genInstrument
}

// usualBendRange is the default range of pitch bend, in semitones.
const usualBendRange = 2

// sourceOf gives a source its controller and its curve.
func (f *soundFont) sourceOf(source uint16, z *zone) (s opcode.Source, ok bool) {
	index := int(source & sourceIndex)
	fixed := -1
	switch s.Control, ok = index, true; {
	case source>>curveShift > curveSwitch:
		return s, false
	case source&sourceCC != 0: // but for those that are part of other messages
		ok = index != midi.Bank && index != midi.DataEntry && index != midi.BankFine && index != midi.DataFine &&
			(index < midi.NRPNFine || index > midi.RPN) && index < midi.SoundOff
	case index == fromVelocity:
		s.Control = opcode.VelocityControl
		fixed = z.amounts[genFixedVelocity]
	case index == fromKey:
		s.Control = opcode.NoteControl
		fixed = z.amounts[genFixedKey]
	case index == fromBendRange:
		fixed = usualBendRange
		f.ignored["changes of the bend range, in modulators"] = detuned
	default:
		s.Control, ok = map[int]int{fromKeyPressure: opcode.KeyPressureControl, fromPressure: opcode.PressureControl, fromBend: opcode.BendControl}[index]
	}
	fixed = min(fixed, 127)
	if fixed >= 0 {
		s.Control = opcode.FullControl
	}
	// Each shape has a curve, and a level one for each value that a zone fixes.
	s.Curve = centredCurve + 1 + int(source>>8) + (fixed+1)<<8
	if f.Curves[s.Curve] == nil {
		f.Curves[s.Curve] = newCurve(func(x float64) float64 {
			if fixed >= 0 {
				return sourceShape(source, float64(fixed))
			}
			return sourceShape(source, math.Round(127*x))
		})
	}
	return s, ok
}

// sourceShape is from 0 to 1 over a range of 128, of which a controller reaches 127 (section 9.5). A bipolar
// one is from -1 to 1, and bends alike on both sides of the middle.
func sourceShape(source uint16, value float64) float64 {
	kind := source >> curveShift
	x := value / 128
	sign := 1.0
	if source&sourceFalls != 0 {
		sign = -1
	}
	switch {
	case source&sourceBipolar != 0:
		x = 2*x - 1
		if x < 0 {
			x, sign = -x, -sign
		}
		if kind == curveSwitch {
			return sign
		}
	case sign < 0 && kind == curveSwitch:
		return 1 - math.Round(x)
	case sign < 0:
		x = 1 - x
		sign = 1
	}
	return sign * [...]float64{x, 1 - opcode.Convex(1-x), opcode.Convex(x), math.Round(x)}[kind]
}
