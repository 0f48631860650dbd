package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/samples"
)

const ccSustain, ccSoft = 64, 67

// controls are the library's controllers, from 0 to 127.
type controls struct {
	library *samples.Library
	values  [opcode.Controls]float64
	// hidePedal shows struck regions a pedal that is always up, so that they leave pedalling to us.
	hidePedal bool
	changes   int
}

func (c *controls) init(library *samples.Library) { c.library, c.values = library, library.Controls }

func (c *controls) anyOpen(gates []opcode.Gate) bool {
	for _, g := range gates {
		if g.Holds(c.values[g.Control]) {
			return true
		}
	}
	return false
}

// touch is a region as one event finds it.
type touch struct {
	*zone
	controls               *controls
	note, velocity, chance float64
}

func (t *touch) control(number int) float64 {
	switch {
	case number == opcode.VelocityControl:
		return t.velocity
	case number == opcode.NoteControl:
		return t.note
	case number == opcode.RandomControl || number == opcode.RandomControl+1:
		return 127 * t.chance
	case number == ccSustain && t.controls.hidePedal && t.Struck():
		return 0
	}
	return t.controls.values[number]
}

func (t *touch) open() bool {
	for _, g := range t.Gates {
		if !g.Holds(math.Round(t.control(g.Control))) {
			return false
		}
	}
	return true
}

func (t *touch) moved(m opcode.Mod) float64 {
	x, curve := dsp.Clamp(t.control(m.Control), 0, 127), t.controls.library.Curves[m.Curve]
	if curve == nil {
		return m.Depth * x / 127
	}
	below := min(int(x), 126)
	return m.Depth * (float64(curve[below]) + (x-float64(below))*float64(curve[below+1]-curve[below]))
}

func (t *touch) value(target opcode.Target) float64 {
	value := t.Values[target].Base
	for _, m := range t.Values[target].Mods {
		value += t.moved(m)
	}
	return value
}

// tracked is what a target's key tracking adds; the centre is the target after it.
func (t *touch) tracked(target opcode.Target) float64 {
	return t.value(target) * (t.note - t.value(target+1))
}

const (
	// loudestDB keeps a mistyped volume from hurting anyone.
	loudestDB = 40
	// mostAmplitude keeps a product of many controllers finite.
	mostAmplitude = 1e3
)

// gain is all that sets the region's level, but its envelope.
func (t *touch) gain() float64 {
	db := t.tracked(opcode.KeyTrack)
	for target := opcode.Volume; target <= opcode.GlobalVolume; target++ {
		db += t.value(target)
	}
	gain := dsp.Gain(min(db, loudestDB)) * t.velocityGain()
	for target := opcode.Amplitude; target <= opcode.GlobalAmplitude; target++ {
		gain *= t.Values[target].Base / 100
		for _, m := range t.Values[target].Mods {
			gain = dsp.Clamp(gain*t.moved(m)/100, -mostAmplitude, mostAmplitude)
		}
	}
	for _, f := range t.Fades {
		gain *= t.faded(f)
	}
	return dsp.Clamp(gain, -dsp.Gain(loudestDB), dsp.Gain(loudestDB))
}

func (t *touch) velocityGain() float64 {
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

func (t *touch) faded(f opcode.Fade) float64 {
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
func (t *touch) image() (m [2][2]float64) {
	law := func(percent float64) (left, right float64) {
		right, left = math.Sincos((dsp.Clamp(percent, -100, 100) + 100) * math.Pi / 400)
		return math.Sqrt2 * left, math.Sqrt2 * right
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
func (t *touch) ratio(moreCents, rate float64) float64 {
	cents := moreCents + t.value(opcode.PitchTrack)*(t.note-float64(t.Center)) + 100*t.value(opcode.Transpose) + t.value(opcode.Tune) + t.value(opcode.GroupTune)
	return dsp.Clamp(dsp.Ratio(dsp.Clamp(cents, -mostShiftCents, mostShiftCents))*float64(t.Sample.Rate)/rate, slowest, fastest)
}
