// Package waveguide is the physical piano: felt hammers on coupled, stiff strings, which put
// out bridge force. Its Voice is safe in the callback; New is not.
package waveguide

import (
	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

// panLane, after the regions' in the string bank's output, is heard on the right, and upside down on the left.
// middleLane is heard on both sides alike.
const panLane, middleLane = engine.Regions, engine.Regions + 1

type voice struct {
	strings  *stringbank.Bank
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
	v.strings = stringbank.New(&preset.Piano, hz, simd.LoopSections-2, toneSections, v)
	v.knock = newKnock(v.strings, &preset.Piano.Voicing.KnockDecay, hz)
	v.phantoms.build(v.strings, hz)
	for key := range v.strings.Keys {
		ks := &v.strings.Keys[key]
		v.voicings[key].place = placement{board: 1, side: ks.Plan.Pan}
		v.hammers[key].Hammer = ks.Plan.NewHammer(ks.Tuning, hz)
		v.voicings[key].mostLevelDB = mostGainDB - limitBoosts(ks, hz)
		v.Retune(ks)
	}
	if preset.Piano.Voicing.Evenness > 0 {
		v.place(preset.Engine.Soundboard, preset.Piano.Voicing.Evenness)
	}
	v.measureMakeUp(preset.Engine.Soundboard)
	return v, nil
}

func (v *voice) Info() engine.VoiceInfo { return v.strings.Info() }

// Retune implements stringbank.Hammers.
func (v *voice) Retune(ks *stringbank.KeyStrings) {
	v.hammers[ks.Key].place(ks)
	v.voicings[ks.Key].build(ks, v.rate)
}

// Drive implements stringbank.Hammers.
func (v *voice) Drive(ks *stringbank.KeyStrings, from, frames int) {
	v.hammers[ks.Key].drive(ks, from, frames)
}

func (v *voice) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	v.strings.ApplyFaders(gesture.Faders)
	v.strike(gesture)
	knocks := v.knock.render(gesture, bus)
	return v.renderStrings(gesture, bus) || knocks
}

// strike starts a block: it throws the hammers, and moves each key's voicing on.
func (v *voice) strike(gesture *engine.Gesture) {
	for _, strike := range gesture.Strikes {
		ks, woken := v.strings.Strike(strike)
		v.hammers[ks.Key].throw(strike, woken)
		if woken {
			v.voicings[ks.Key].makeUp.on = gesture.Listener.Placed
		}
		v.voicings[ks.Key].strike(ks, strike, woken)
		if woken {
			v.phantoms.load(v.strings, ks)
		} else {
			v.phantoms.rescale(v.strings, ks)
		}
	}
	v.blocks++
	for key := range v.voicings {
		ks := &v.strings.Keys[key]
		if ks.Group != nil {
			v.voicings[key].follow(ks, v.blocks)
		}
	}
}

func (v *voice) renderStrings(gesture *engine.Gesture, bus *engine.Bus) bool {
	sound := v.strings.Render(gesture, &bus.Sounding)
	if sound {
		v.phantoms.add(v.strings, gesture.Faders)
		for t := range bus.Force {
			out := &v.strings.Out[t]
			bus.Force[t] = [engine.Regions]float32(out[:])
			bus.Left[t] += out[middleLane] - out[panLane]
			bus.Right[t] += out[middleLane] + out[panLane]
		}
	} else {
		v.blocks = 0 // so that a note sounds the same however long the silence before it
	}
	return sound
}

func (v *voice) Clear() {
	v.strings.Clear()
	v.knock.clear()
	for _, sections := range v.phantoms.sections {
		clear(sections)
	}
}
