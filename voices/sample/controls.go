package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/samples"
)

const ccSustain, ccSoft = 64, 67

// controlValues has a value for each controller.
type controlValues [opcode.AllControls]float64

// controls are the library's controllers, from 0 to 127.
type controls struct {
	library *samples.Library
	values  controlValues
	// pressures are each key's polyphonic aftertouch.
	pressures [128]float64
	// moves marks the controllers that change a note that has begun.
	moves [opcode.AllControls]bool
	// hidePedal shows struck regions a pedal that is always up, so that they leave pedalling to us.
	hidePedal bool
	// changes counts the moves that notes must follow.
	changes int
}

// watch marks the controllers that move a value.
func (c *controls) watch(v *opcode.Value) {
	for _, m := range v.Mods {
		c.moves[m.Control] = true
		if m.Second != (opcode.Source{}) {
			c.moves[m.Second.Control] = true
		}
	}
}

func (c *controls) anyOpen(gates []opcode.Gate) bool {
	for _, g := range gates {
		if g.Holds(c.values[g.Control]) {
			return true
		}
	}
	return false
}

// regionEvent is a region with the note, velocity and controllers of the event that plays it.
type regionEvent struct {
	*zone
	controls               *controls
	note, velocity, chance float64
	waves                  *[opcode.LFOs]float64 // where its LFOs are, or nil while they rest
}

func (t *regionEvent) control(number int) float64 {
	switch {
	case number == opcode.VelocityControl:
		return t.velocity
	case number == opcode.NoteControl:
		return t.note
	case number == opcode.RandomControl || number == opcode.RandomControl+1:
		return 127 * t.chance
	case number == opcode.KeyPressureControl:
		return t.controls.pressures[int(t.note)&127]
	case number == ccSustain && t.controls.hidePedal && t.Struck():
		return 0
	}
	return t.controls.values[number]
}

func (t *regionEvent) open() bool {
	for _, g := range t.Gates {
		if !g.Holds(math.Round(t.control(g.Control))) {
			return false
		}
	}
	return true
}

func (t *regionEvent) source(control, curveIndex int) float64 {
	x, curve := dsp.Clamp(t.control(control), 0, 127), t.controls.library.Curves[curveIndex]
	if curve == nil {
		return x / 127
	}
	below := min(int(x), 126)
	return float64(curve[below]) + (x-float64(below))*float64(curve[below+1]-curve[below])
}

func (t *regionEvent) moved(m *opcode.Mod) float64 {
	x := t.source(m.Control, m.Curve)
	if m.Second != (opcode.Source{}) {
		x *= t.source(m.Second.Control, m.Second.Curve)
	}
	if m.Absolute {
		x = math.Abs(x)
	}
	return m.Depth * x
}

func (t *regionEvent) value(target opcode.Target) float64 { return t.of(&t.Values[target]) }

func (t *regionEvent) of(v *opcode.Value) float64 {
	if len(v.Mods) == 0 {
		return v.Base
	}
	return t.modulated(v)
}

// mostNepers keeps a product of mods finite.
const mostNepers = 50

func (t *regionEvent) modulated(v *opcode.Value) float64 {
	value, nepers := v.Base, 0.0
	for i := range v.Mods {
		switch m := &v.Mods[i]; {
		case m.LFO != nil && t.waves != nil:
			value += t.moved(m) * t.waves[m.LFO.Slot]
		case m.LFO != nil:
		case m.Scale != 0:
			nepers += float64(m.Scale) * t.moved(m)
		default:
			value += t.moved(m)
		}
	}
	if nepers != 0 {
		value *= math.Exp(min(nepers, mostNepers))
	}
	return value
}

// has reports whether a target is, or may become, other than 0.
func (t *regionEvent) has(target opcode.Target) bool {
	return t.Values[target].Base != 0 || len(t.Values[target].Mods) > 0
}

// tracked is what a target's key tracking adds; the centre is the target after it.
func (t *regionEvent) tracked(target opcode.Target) float64 {
	return t.value(target) * (t.note - t.value(target+1))
}

const (
	// loudestDB keeps a mistyped volume from hurting anyone.
	loudestDB = 40
	// mostAmplitude keeps a product of many controllers finite.
	mostAmplitude = 1e3
	// A SoundFont's attenuation and the peak of its filter end here.
	mostAttenuationDB, highestPeakDB = 144, 96
)

// gain is all that sets the region's level, but its envelope.
func (t *regionEvent) gain() float64 {
	db := t.value(opcode.Volume)
	if t.SoundFont { // section 8.1.3
		db = dsp.Clamp(db, -mostAttenuationDB, 0) - dsp.Clamp(t.value(opcode.Filter+opcode.Resonance), 0, highestPeakDB)/2
	}
	db += t.tracked(opcode.KeyTrack)
	for target := opcode.GroupVolume; target <= opcode.GlobalVolume; target++ {
		db += t.value(target)
	}
	gain := dsp.Gain(min(db, loudestDB)) * t.velocityGain() * (1 + dsp.Clamp(t.value(opcode.Tremolo)/100, -1, 1))
	for target := opcode.Amplitude; target <= opcode.GlobalAmplitude; target++ {
		gain *= t.Values[target].Base / 100
		for i := range t.Values[target].Mods {
			gain = dsp.Clamp(gain*t.moved(&t.Values[target].Mods[i])/100, -mostAmplitude, mostAmplitude)
		}
	}
	for _, f := range t.Fades {
		gain *= t.faded(f)
	}
	return dsp.Clamp(gain, -dsp.Gain(loudestDB), dsp.Gain(loudestDB))
}

func (t *regionEvent) velocityGain() float64 {
	track, velocity := dsp.Clamp(t.value(opcode.VelocityTrack)/100, -1, 1), t.velocity
	if track < 0 {
		track, velocity = -track, 127-velocity
	}
	gain := velocity * velocity / (127 * 127)
	if len(t.VelocityCurve) > 0 {
		gain = dsp.Curve(t.VelocityCurve).At(velocity)
	}
	return 1 - track + track*gain
}

func (t *regionEvent) faded(f opcode.Fade) float64 {
	x, linear := t.control(f.Control), t.LinearFades[0]
	switch f.Control {
	case opcode.NoteControl:
		linear = t.LinearFades[1]
	case opcode.VelocityControl:
		linear = t.LinearFades[2]
	}
	share := dsp.Clamp((x-f.Low)/max(f.High-f.Low, 1e-9), 0, 1)
	if f.Out {
		share = 1 - share
	} else if x >= f.High {
		share = 1
	}
	if linear {
		return share
	}
	return math.Sqrt(share)
}

// widestPercent is twice a sample's own stereo width.
const widestPercent = 200

// image gives left and right from the sample's two sides, with a gain of 1 in the middle.
func (t *regionEvent) image() (m [2][2]float64) {
	law := func(percent float64) (left, right float64) {
		right, left = math.Sincos((dsp.Clamp(percent, -100, 100) + 100) * math.Pi / 400)
		return math.Sqrt2 * left, math.Sqrt2 * right
	}
	if t.SoundFont && t.Sample.Channels == 2 {
		pan, spread := t.value(opcode.Pan), t.value(opcode.Width)
		m[0][0], m[1][0] = law(pan - spread)
		m[0][1], m[1][1] = law(pan + spread)
		return m
	}
	left, right := law(t.value(opcode.Pan) + t.tracked(opcode.PanTrack))
	placeLeft, placeRight := law(t.value(opcode.Position))
	left, right = left*placeLeft, right*placeRight
	own := (1 + dsp.Clamp(t.value(opcode.Width), -widestPercent, widestPercent)/100) / 2
	return [2][2]float64{{left * own, left * (1 - own)}, {right * (1 - own), right * own}}
}

// Whatever a library asks, a sample is moved by at most mostShiftCents, and read at no less than slowest.
const mostShiftCents, slowest = 12000, 1.0 / 256

// ratio is how fast the sample is read, against the output's rate.
func (t *regionEvent) ratio(moreCents, rate float64) float64 {
	cents := moreCents + t.value(opcode.PitchTrack)*(t.note-float64(t.Center)) + 100*t.value(opcode.Transpose) + t.value(opcode.Tune) + t.value(opcode.GroupTune)
	return dsp.Clamp(dsp.Ratio(dsp.Clamp(cents, -mostShiftCents, mostShiftCents))*float64(t.Sample.Rate)/rate, slowest, fastest)
}
