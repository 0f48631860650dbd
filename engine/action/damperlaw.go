package action

import (
	"cmp"
	"math"

	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// Registers is the number of places along the keyboard at which the dampers are regulated: A0, G2, F4 and D#6.
const Registers = 4

// registerKeys is the distance from one of them to the next.
const registerKeys = 22

// DamperParams regulate the dampers. They are the one law by which a key or the pedal stops a
// string, for every voice and for the sympathetic strings.
type DamperParams struct {
	HighestNote int     `toml:"highest_note" unit:"MIDI note" range:"21,108" default:"89" help:"The last key that has a damper."`
	FallMS      float64 `toml:"fall_ms" unit:"ms" range:"5,200" default:"35" help:"Time for a damper to fall, at release velocity 64."`
	Strength    float64 `toml:"strength" range:"0.25,4" default:"1" help:"How fast the felt stops a string."`
	NoiseDB     float64 `toml:"noise_db" unit:"dB" range:"-60,12" default:"0" help:"Thud of a damper as its key is let go."`

	SlowReleaseMS float64 `toml:"slow_release_ms" unit:"ms" range:"0,100" default:"0" help:"More time for a damper that a slow finger lets down, at release velocity 24."`

	FallByRegister     [Registers]float64 `toml:"fall_by_register" unit:"ratio" range:"0.1,10" default:"1" help:"What fall_ms is multiplied by at A0, G2, F4 and D#6."`
	StrengthByRegister [Registers]float64 `toml:"strength_by_register" unit:"ratio" range:"0.1,10" default:"1" help:"What strength is multiplied by at those keys."`

	RestDBPerSecond float64 `toml:"rest_loss" unit:"dB/s" range:"5,400" default:"70" help:"Decay of A0 under felt that rests on it; it doubles each 45 keys."`
	RestLift        float64 `toml:"rest_lift" unit:"of travel" range:"0.05,1" default:"0.25" help:"Lift at which the felt's weight is off the string."`
	NearestMM       float64 `toml:"nearest_mm" unit:"mm" range:"0.0002,0.2" default:"0.002" help:"Scale of the gap at G3 as the felt leaves the string; the gap widens by equal ratios from there."`
	ClearMM         float64 `toml:"clear_mm" unit:"mm" range:"0.3,5" default:"1" help:"The gap at G3 under full pedal."`

	SympathyDBPerSecond float64 `toml:"sympathy_loss" unit:"dB/s" range:"20,600" default:"180" help:"Decay of an unstruck string under a resting damper."`
	TouchLift           float64 `toml:"touch_lift" unit:"of travel" range:"0.05,1" default:"0.75" help:"Lift at which the felt's last fibres leave a string that hardly moves."`
	GrazeDBPerSecond    float64 `toml:"graze_loss" unit:"dB/s" range:"0,200" default:"0" help:"Decay that those fibres add to A0 at the lowest lift, however softly it sounds; it doubles as rest_loss does."`
}

// filled gives the parameters that are zero their defaults, for a program that sets only some.
func (p DamperParams) filled() DamperParams {
	for i := range Registers {
		p.FallByRegister[i] = cmp.Or(p.FallByRegister[i], 1)
		p.StrengthByRegister[i] = cmp.Or(p.StrengthByRegister[i], 1)
	}
	p.RestDBPerSecond = cmp.Or(p.RestDBPerSecond, 70)
	p.RestLift = cmp.Or(p.RestLift, 0.25)
	p.NearestMM = cmp.Or(p.NearestMM, 0.002)
	p.ClearMM = cmp.Or(p.ClearMM, 1)
	p.SympathyDBPerSecond = cmp.Or(p.SympathyDBPerSecond, 180)
	p.TouchLift = cmp.Or(p.TouchLift, 0.75)
	return p
}

// Damper is the felt above one key's strings.
type Damper struct {
	// Lift is 0 at rest and 1 when clear of the string.
	Lift float32
	// HeightMM is the gap between the felt and the string at rest.
	HeightMM float32
	// FeltDBPerSecond is the loss from felt that lies on the string however little it moves.
	FeltDBPerSecond float32
	// Grip is how firmly the felt stops a string that reaches it: 0 when clear, usually 1.
	Grip float32
}

const (
	// freeLift is the lift at which the damper starts to be out of any string's reach.
	freeLift = 0.9
	// Under mutedLift the felt also keeps an unstruck string from taking up the bridge's motion.
	mutedLift = 0.15
	// A damper's travel halves with each reachHalvingKeys above the key g3.
	g3, reachHalvingKeys = 34, 17
	// The same felt stops a light string sooner: twice as fast with each feltDoublingKeys.
	feltDoublingKeys = 45
)

// Reach is a key's damper travel relative to G3's. Long strings swing further, and a regulated
// piano half-pedals evenly along the keyboard.
func Reach(key int) float64 { return math.Exp2(-float64(key-g3) / reachHalvingKeys) }

// DamperLaw is DamperParams worked out for each key. Its methods are safe in the callback.
type DamperLaw struct {
	params    DamperParams
	gapNepers float64
	keys      [piano.Keys]keyDamper
}

// keyDamper is the regulation of one key's damper.
type keyDamper struct{ reach, strength, restDBPerSecond, grazeDBPerSecond, fallSeconds float64 }

// Set takes new parameters.
func (l *DamperLaw) Set(p DamperParams) {
	p = p.filled()
	if p == l.params {
		return
	}
	l.params = p
	// The gap widens by equal ratios, so that equal steps of the pedal leave equal steps of level.
	l.gapNepers = math.Log(p.ClearMM / p.NearestMM)
	for key := range l.keys {
		place := float64(key) / registerKeys
		strength := p.Strength * interpolate(p.StrengthByRegister[:], place)
		felt := strength * math.Exp2(float64(key)/feltDoublingKeys)
		l.keys[key] = keyDamper{
			reach:            Reach(key),
			strength:         strength,
			restDBPerSecond:  felt * p.RestDBPerSecond,
			grazeDBPerSecond: felt * p.GrazeDBPerSecond,
			fallSeconds:      p.FallMS / 1000 * interpolate(p.FallByRegister[:], place),
		}
	}
}

// releaseSteps of release velocity halve the time in which a damper falls.
const releaseSteps = 40

// fallSeconds is how long a key's damper takes to fall, at a release velocity.
func (l *DamperLaw) fallSeconds(key int, velocity byte) float64 {
	slowness := math.Exp2((midi.UsualRelease - float64(velocity)) / releaseSteps)
	return l.keys[key].fallSeconds*slowness + l.params.SlowReleaseMS/1000*max(slowness-1, 0)
}

// contact is what a lift means for any key. Stulov et al. (2012) have only the gap, against which the string collides.
// The felt's weight stops what is left under a damper at rest, and its fibres graze a string that swings too little to collide.
type contact struct{ lift, gapMM, weight, graze, grip float64 }

func (l *DamperLaw) contactAt(lift float64) contact {
	pressed := max(1-lift/l.params.RestLift, 0)
	touch := max(1-lift/l.params.TouchLift, 0)
	return contact{
		lift:   lift,
		gapMM:  l.params.NearestMM * (math.Exp(lift*l.gapNepers) - 1),
		weight: pressed * pressed,
		graze:  touch * touch,
		grip:   min((1-lift)/(1-freeLift), 1),
	}
}

func (l *DamperLaw) damper(key int, c *contact) Damper {
	k := &l.keys[key]
	return Damper{
		Lift:            float32(c.lift),
		HeightMM:        float32(c.gapMM * k.reach),
		FeltDBPerSecond: float32(k.restDBPerSecond*c.weight + k.grazeDBPerSecond*c.graze),
		Grip:            float32(k.strength * c.grip),
	}
}

// Sympathy is what a damper does to an unstruck string: the added decay, and the share of its
// drive that is left. Such a string moves too little to collide, so only the felt's touch counts.
func (l *DamperLaw) Sympathy(key int, lift float32) (dbPerSecond, drive float64) {
	touch := max(1-float64(lift)/l.params.TouchLift, 0)
	touch *= touch
	return l.params.SympathyDBPerSecond * l.keys[key].strength * touch * touch, min(float64(lift)/mutedLift, 1)
}
