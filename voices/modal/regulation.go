package modal

import (
	"math"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// regulation is all that may change about the voice as it plays. A new one replaces it whole, and each key
// takes that up at its next strike.
type regulation struct {
	keys [engine.Keys]keyRegulation
	// modes is the voicing that shapes the modes. What a strike applies by itself stands apart from it.
	modes    stringing.Voicing
	hardness float64
	gains    [parts]float64
}

type keyRegulation struct {
	plan    *stringing.Key // never changed, and shared with the regulation before if it is the same
	evening *keyEvening    // nil with no evenness
	trim    stringing.Trim
	firstHz float64
	usualHz float64 // in equal temperament at 440 Hz, with the key's own stretch
}

// part is a share of a tone whose level the voicing sets.
type part uint8

const (
	stringPart part = iota
	phantomPart
	knockPart
	ringPart
	parts
)

// voicing is all that a key's modes are worked out from, beside its fitted tone.
type voicing struct {
	plan    *stringing.Key
	evening *keyEvening
	firstHz float64
	modes   stringing.Voicing
	hearing hearing
}

// voicing also returns the ratio that brings the modes to the key's pitch. A key is voiced at its usual pitch
// if its modes can be retuned from there, with a bend of some cents on top, so that a change of pitch costs little.
func (r *regulation) voicing(key int, bendCents float64, listener engine.Listener) (v voicing, pitch float64) {
	k := &r.keys[key]
	cents := dsp.Cents(k.firstHz / k.usualHz)
	if math.Abs(cents) > piano.MostCents || cents+bendCents > piano.MostCents {
		return voicing{k.plan, k.evening, k.firstHz, k.trim.Apply(r.modes), hearingOf(listener, key)}, 1
	}
	return voicing{k.plan, k.evening, k.usualHz, k.trim.Apply(r.modes), hearingOf(listener, key)}, k.firstHz / k.usualHz
}

// newRegulation reads a piano's parameters, but takes the keys of another, which may be the same. The last regulation may be nil.
func newRegulation(p, fitted *stringing.Piano, last *regulation) *regulation {
	r := &regulation{modes: p.Voicing, hardness: p.Voicing.Hardness}
	r.gains = [parts]float64{1, p.Voicing.Phantom, dsp.Gain(p.Voicing.KnockDB), dsp.Gain(p.Voicing.RingDB)}
	r.modes.Hardness, r.modes.Phantom, r.modes.KnockDB, r.modes.RingDB = 0, 1, 0, 0
	r.modes.KnockDecay = fitted.Voicing.KnockDecay
	for i := range r.keys {
		k, plan := &r.keys[i], &fitted.Keys[i]
		if last != nil && stringing.Identical(last.keys[i].plan, plan) {
			k.plan = last.keys[i].plan
		} else {
			k.plan = new(*plan)
		}
		k.trim = p.Trims[i]
		k.firstHz = p.Tuning.Hz(i, plan.Cents)
		k.usualHz = piano.Hz(float64(i+engine.LowestNote)) * dsp.Ratio(plan.Cents)
	}
	return r
}

// Regulate implements voices.Regulated.
func (v *voice) Regulate(preset *configs.Preset) (engine.VoiceInfo, error) {
	r := newRegulation(&preset.Piano, v.fitted(preset), v.published.Load())
	for i := range r.keys {
		if r.modes.Evenness > 0 {
			r.keys[i].evening = &v.evening()[i]
		}
	}
	v.published.Store(r)
	info := engine.VoiceInfo{
		Radiated: true, OwnTreble: true, ForceHz: faintForceHz, Retunes: true, Fades: true, Gains: true, Places: true,
		Unmapped: preset.Piano.Tuning.Unmapped(),
	}
	for i, k := range &r.keys {
		info.Tunings[i] = engine.Tuning{FirstHz: k.firstHz, Inharmonicity: k.plan.Inharmonicity}
	}
	return info, nil
}

// fitted is the piano whose keys play.
func (v *voice) fitted(preset *configs.Preset) *stringing.Piano {
	if v.standIn != nil {
		return v.standIn
	}
	return &preset.Piano
}

// followRegulation takes the latest regulation. Once a tick it voices one silent key for it, so that few strikes have to.
func (v *voice) followRegulation() {
	latest := v.published.Load()
	if latest != v.regulation {
		v.regulation = latest
		v.unchecked = engine.Keys
	}
	if v.unchecked == 0 || v.clock.blocks%v.clock.every != 0 {
		return
	}
	for v.unchecked > 0 {
		v.unchecked--
		v.lastChecked = (v.lastChecked + 1) % engine.Keys
		k := &v.keys[v.lastChecked]
		wanted, _ := latest.voicing(k.index, 0, v.listener)
		if wanted != k.voicing && !k.awake && !v.noise.Sounds(k.index) {
			k.regulate(latest, 0)
			return
		}
	}
}
