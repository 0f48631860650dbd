package stringing

import (
	"cmp"
	"math"

	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Piano is the modelled instrument, and what a player may change about it.
type Piano struct {
	Tuning  Tuning           `toml:"tuning" title:"Tuning" acts:"modal,waveguide,commuted,sample" cost:"voice,modal:live,sample:live"`
	Voicing Voicing          `toml:"voicing" title:"Voicing" acts:"modal,waveguide,commuted" cost:"voice,modal:live"`
	Trims   [piano.Keys]Trim `toml:"keys" title:"Each key" acts:"modal,waveguide,commuted" cost:"voice,modal:live"`
	Keys    [piano.Keys]Key  `toml:"keys" title:"Each key" acts:"modal,waveguide,commuted" cost:"voice,modal:live"`
}

// Voicing changes all keys together.
type Voicing struct {
	Hardness float64 `toml:"hardness" range:"-1,1" default:"0" help:"Hammer hardness, from mellow to bright."`
	Unison   float64 `toml:"unison" range:"0,10" default:"1" help:"Unison width: 0 is dead in tune; each step over 1 adds 2 cents, up to honky-tonk."`
	Sustain  float64 `toml:"sustain" range:"0.25,4" default:"1" help:"How long the strings ring."`
	Beating  float64 `toml:"beating" acts:"modal,waveguide" range:"0,2" default:"1" help:"Depth of the beating equalizers."`
	KnockDB  float64 `toml:"knock_db" unit:"dB" range:"-60,12" default:"0" help:"Knock of hammer and keybed."`
	RingDB   float64 `toml:"ring_db" acts:"modal,waveguide" unit:"dB" range:"-60,12" default:"0" help:"Ring of the case and the duplex scale."`
	Phantom  float64 `toml:"phantom" acts:"modal,waveguide" range:"0,4" default:"1" help:"Phantom partials and longitudinal modes in the loud bass."`

	Evenness     float64 `toml:"evenness" acts:"modal,waveguide" range:"0,1" default:"0" help:"Brings each key's place, phase, sustain and colour towards its neighbours': 0 is as recorded."`
	PedalledLoss float64 `toml:"pedalled_loss" acts:"modal" unit:"dB/s" range:"0.2,5" default:"0.9" help:"The slowest decay to which full pedal lengthens a mode."`

	KnockDecay [KnockBands]float64 `toml:"knock_decay" acts:"modal,waveguide" unit:"dB/s" range:"30,600" default:"100" help:"Decay of the knock, by third octave from 50 Hz."`
}

// Trim is the voicing of one key, on top of that of all keys.
type Trim struct {
	Sustain float64 `toml:"sustain" unit:"ratio" range:"0.25,4" default:"1" help:"Makes this key ring for a shorter or a longer time."`
}

// Apply returns a voicing with the trim. The zero value changes nothing.
func (t Trim) Apply(v Voicing) Voicing {
	v.Sustain *= cmp.Or(t.Sustain, 1)
	return v
}

// honkyTonkCents widen each unison for each step of Voicing.Unison over 1.
const honkyTonkCents = 2

// Voiced is a key with the player's voicing applied, and its tuning.
func (p *Piano) Voiced(key int) (Key, piano.Tuning) {
	voicing := p.Trims[key].Apply(p.Voicing)
	return voicing.Apply(&p.Keys[key], p.Tuning.Hz(key, p.Keys[key].Cents))
}

// Hardened is the factor by which a hardness stiffens the key's felt. Felt that follows a power law
// plays the same tone when it is stiffer as when it is faster.
func (k *Key) Hardened(hardness float64) float64 {
	return math.Pow(Speed(UsualVelocity+HardnessSteps*hardness)/Speed(UsualVelocity), k.FeltPower-1)
}

// Apply returns a copy of a key with the voicing applied, and its tuning at a pitch. It is safe in the callback.
func (v *Voicing) Apply(plan *Key, firstHz float64) (Key, piano.Tuning) {
	k := *plan
	k.Harder = HardnessSteps * v.Hardness
	k.Felt *= k.Hardened(v.Hardness)
	k.UnisonCents = k.UnisonCents*min(v.Unison, 1) + honkyTonkCents*max(v.Unison-1, 0)
	k.Phantom *= v.Phantom
	k.Bridge /= v.Sustain
	for i := range k.Loss {
		k.Loss[i] /= v.Sustain
	}
	for i := range k.BeatDB {
		k.BeatDB[i] *= v.Beating
	}
	for band := range KnockBands {
		k.KnockDB[band] += v.KnockDB
		k.RingDB[band] += v.RingDB
	}
	tuning := piano.Tuning{FirstHz: firstHz, Inharmonicity: k.Inharmonicity}
	// A real hammer is too wide to miss a partial altogether.
	const nearest = 0.06
	node := tuning.PartialAt(tuning.F0() / k.StrikeAt)
	if math.Abs(node-math.Round(node)) < nearest {
		k.StrikeAt = tuning.F0() / tuning.PartialHz(math.Round(node)+math.Copysign(nearest, node-math.Round(node)))
	}
	return k, tuning
}

// HasModes reports whether any key has been fitted for the modal voice.
func (p *Piano) HasModes() bool {
	for key := range p.Keys {
		if p.Keys[key].Fitted() {
			return true
		}
	}
	return false
}
