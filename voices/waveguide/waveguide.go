// Package waveguide is the physical piano: felt hammers on coupled, stiff strings, which put
// out bridge force. Its Voice is safe in the callback; New is not.
package waveguide

import (
	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/simd"
	"github.com/aliquot-piano/aliquot/voices/internal/harp"
)

type voice struct {
	harp     *harp.Harp
	hammers  hammers
	voicings [engine.Keys]voicing
	phantoms phantoms
	knock    *knock
	blocks   int
}

// New builds the voice.
func New(preset *configs.Preset, host engine.Host) (engine.Voice, error) {
	v, hz := &voice{}, float64(host.Rate)
	v.harp = harp.New(&preset.Piano, hz, simd.LoopSections-2, toneSections, &v.hammers)
	v.knock = newKnock(v.harp, &preset.Piano.Voicing.KnockDecay, hz)
	v.phantoms.build(v.harp, hz)
	for key := range v.harp.Courses {
		c := &v.harp.Courses[key]
		v.hammers[key].build(c, hz)
		v.voicings[key].build(c, hz)
	}
	return v, nil
}

func (v *voice) Info() engine.VoiceInfo { return engine.VoiceInfo{Tunings: v.harp.Tunings()} }

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	for _, strike := range gesture.Strikes {
		c, woken := v.harp.Strike(strike.Key)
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
	sound := v.harp.Render(gesture, &bus.Sounding)
	if sound {
		v.phantoms.add(v.harp)
		for t := range bus.Force {
			bus.Force[t] = [engine.Regions]float32(v.harp.Out[t][:])
		}
	}
	return v.knock.render(gesture.Strikes, bus) || sound
}

func (v *voice) Clear() {
	v.harp.Clear()
	v.knock.clear()
	for _, sections := range v.phantoms.sections {
		clear(sections)
	}
}
