package action

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// DamperParams regulate the dampers.
type DamperParams struct {
	HighestNote int     `toml:"highest_note" unit:"MIDI note" range:"21,108" default:"89" help:"The last key that has a damper."`
	FallMS      float64 `toml:"fall_ms" unit:"ms" range:"5,200" default:"35" help:"Time for a damper to fall, at release velocity 64."`
	Strength    float64 `toml:"strength" range:"0.25,4" default:"1" help:"How fast the felt stops a string."`
	NoiseDB     float64 `toml:"noise_db" unit:"dB" range:"-60,12" default:"0" help:"Thud of a damper as its key is let go."`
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
	// pedalSeconds is the dampers' full travel under a switch pedal: about as fast as a foot.
	pedalSeconds     = 0.06
	riseSeconds      = 0.025
	usualFallSeconds = 0.035

	// The gap at G3 widens by equal ratios from grazeMM to clearMM, so that equal steps of the
	// pedal leave equal steps of level.
	grazeMM = 0.002
	clearMM = 1.0
	// feltLift is the lift at which the last fibres leave the string.
	feltLift = 0.25
	// freeLift is the lift at which the damper starts to be out of any string's reach.
	freeLift = 0.9
	// A damper's travel halves with each reachHalvingKeys above the key g3.
	g3, reachHalvingKeys = 34, 17
	// Resting felt stops A0 at lowestFeltDBPerSecond, and twice as fast with each feltDoublingKeys above it.
	lowestFeltDBPerSecond, feltDoublingKeys = 70, 45
)

var gapNepers = math.Log(clearMM / grazeMM)

// Reach is a key's damper travel relative to G3's. Long strings swing further, and a regulated
// piano half-pedals evenly along the keyboard.
func Reach(key int) float64 { return math.Exp2(-float64(key-g3) / reachHalvingKeys) }

// feltDBPerSecond rises with pitch, since the same felt stops a light string sooner.
func feltDBPerSecond(key int) float64 {
	return lowestFeltDBPerSecond * math.Exp2(float64(key)/feltDoublingKeys)
}

type damper struct {
	lift, target float64
	step         float64 // travel in a block
	share        float64 // of this block that is left for it
	raisedAtOnce bool
	byKey        bool // it falls because its key was let go
	reach, felt  float64
}

type dampers struct {
	each         [piano.Keys]damper
	count        int
	grip         float64
	blockSeconds float64
	moving       bool
	stale        bool
}

func (d *dampers) regulate(p DamperParams, blockSeconds float64) {
	d.count, d.grip, d.blockSeconds = p.HighestNote-piano.LowestNote+1, p.Strength, blockSeconds
	for key := range d.each {
		e := &d.each[key]
		e.reach, e.felt = Reach(key), p.Strength*feltDBPerSecond(key)
		if key >= d.count {
			e.lift, e.target = 1, 1
		}
	}
	d.moving, d.stale = true, true
}

func (d *dampers) aim(key int, lift, fallSeconds float64, frame int) {
	e := &d.each[key]
	if key >= d.count || lift == e.target {
		return
	}
	if e.lift == e.target {
		e.share = 1 - float64(frame)/simd.Frames
	}
	if lift > e.lift {
		fallSeconds = riseSeconds
	}
	e.target, e.step, e.byKey, d.moving = lift, d.blockSeconds/fallSeconds, false, true
}

// raiseAtOnce lifts a damper at once: a real key has done so before its hammer arrives.
func (d *dampers) raiseAtOnce(key int) { d.each[key].raisedAtOnce, d.moving = true, true }

// travel moves the dampers on by a block. It returns the power of those that a key lets land,
// where release velocity 64 gives about 1.
func (d *dampers) travel(out *[piano.Keys]Damper, faders *Faders) (landed float64) {
	if !d.moving {
		return 0
	}
	d.moving = false
	lastLift, gapMM, pressed, grip := 0.0, 0.0, 1.0, float32(d.grip)
	for key := range d.each {
		e := &d.each[key]
		switch step := e.step * e.share; {
		case e.raisedAtOnce:
			e.lift, e.raisedAtOnce = 1, false
		case e.lift == e.target && !d.stale:
			continue
		case e.lift < e.target:
			e.lift = dsp.Clamp(e.lift+step, 0, e.target)
		default:
			e.lift = dsp.Clamp(e.lift-step, e.target, 1)
			if e.byKey && e.lift < landLift {
				landed, e.byKey = landed+e.step*usualFallSeconds/d.blockSeconds*faders.power(key), false
			}
		}
		e.share, d.moving = 1, d.moving || e.lift != e.target
		if e.lift != lastLift { // the pedal moves most dampers together
			lastLift, gapMM = e.lift, grazeMM*(math.Exp(e.lift*gapNepers)-1)
			pressed, grip = max(1-e.lift/feltLift, 0), float32(d.grip*min((1-e.lift)/(1-freeLift), 1))
		}
		out[key] = Damper{Lift: float32(e.lift), HeightMM: float32(gapMM * e.reach), FeltDBPerSecond: float32(e.felt * pressed * pressed), Grip: grip}
	}
	d.stale = false
	return landed
}
