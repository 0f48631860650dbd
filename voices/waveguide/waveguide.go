// Package waveguide is the physical piano: felt hammers on coupled, stiff strings, which put
// out bridge force. Its Voice is safe in the callback; New is not.
package waveguide

import (
	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/voices/internal/harp"
)

// panLane, after the regions' in the harp's output, is heard on the right, and upside down on the left.
const panLane = engine.Regions

type voice struct {
	harp     *harp.Harp
	hammers  [engine.Keys]hammer
	voicings [engine.Keys]voicing
	phantoms phantoms
	knock    *knock
	blocks   int
	rate     float64
}

// New builds the voice.
func New(preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	hz := float64(host.Rate)
	v := &voice{rate: hz}
	v.harp = harp.New(&preset.Piano, hz, simd.LoopSections-2, toneSections, v)
	v.knock = newKnock(v.harp, &preset.Piano.Voicing.KnockDecay, hz)
	v.phantoms.build(v.harp, hz)
	for key := range v.harp.Courses {
		c := &v.harp.Courses[key]
		v.hammers[key].Hammer = c.Plan.NewHammer(c.Tuning, hz)
		v.Retune(c)
	}
	return v, nil
}

func (v *voice) Info() engine.VoiceInfo { return v.harp.Info() }

// Retune implements harp.Hammers.
func (v *voice) Retune(c *harp.Course) {
	v.hammers[c.Key].place(c)
	v.voicings[c.Key].build(c, v.rate)
}

// Drive implements harp.Hammers.
func (v *voice) Drive(c *harp.Course, from, frames int) { v.hammers[c.Key].drive(c, from, frames) }

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	v.harp.Keep(gesture.Faders)
	for _, strike := range gesture.Strikes {
		c, woken := v.harp.Strike(strike)
		v.hammers[c.Key].throw(strike, woken)
		v.voicings[c.Key].strike(c, strike.Velocity, woken)
		if woken {
			v.phantoms.load(v.harp, c)
		}
	}
	v.blocks++
	for key := range v.voicings {
		if c := &v.harp.Courses[key]; c.Group != nil {
			v.voicings[key].follow(c, v.blocks)
		}
	}
	knocks := v.knock.render(gesture, bus)
	sound := v.harp.Render(gesture, &bus.Sounding)
	if sound {
		v.phantoms.add(v.harp, gesture.Faders)
		for t := range bus.Force {
			out := &v.harp.Out[t]
			bus.Force[t], bus.Left[t], bus.Right[t] = [engine.Regions]float32(out[:]), bus.Left[t]-out[panLane], bus.Right[t]+out[panLane]
		}
	} else {
		v.blocks = 0 // so that a note sounds the same however long the silence before it
	}
	return knocks || sound
}

func (v *voice) Clear() {
	v.harp.Clear()
	v.knock.clear()
	for _, sections := range v.phantoms.sections {
		clear(sections)
	}
}
