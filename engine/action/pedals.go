package action

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// PedalParams map CC64 to the dampers' lift.
type PedalParams struct {
	Up       int     `toml:"up" unit:"CC64" range:"0,127" default:"0" owner:"player" help:"What the pedal sends at rest. Swap it with pedal.down for a reversed pedal."`
	Down     int     `toml:"down" unit:"CC64" range:"0,127" default:"127" owner:"player" help:"What the pedal sends when pressed to the floor."`
	PartFrom float64 `toml:"part_from" unit:"of 127" range:"0,126" default:"28" help:"Depth at which the dampers start to rise: no pedal below it."`
	FullFrom float64 `toml:"full_from" unit:"of 127" range:"1,127" default:"92" help:"Depth at which the dampers clear the strings: full pedal above it."`
	Curve    float64 `toml:"curve" range:"0.25,4" default:"1" help:"Shape of part pedal: under 1 sustains sooner, over 1 later."`
	NoiseDB  float64 `toml:"noise_db" unit:"dB" range:"-60,12" default:"0" help:"Noise of the dampers as the pedal lifts and drops them."`
	FallMS   float64 `toml:"fall_ms" unit:"ms" range:"10,300" default:"60" help:"Time for the dampers to fall all the way under a pedal that jumps, as a switch does."`
	HalfLift float64 `toml:"half_lift" unit:"of travel" range:"0,1" default:"0" help:"Lift at the middle step of a pedal that sends only 0, 64 and 127. At 0, that step counts as any other depth."`
}

// usualPedalFallMS stands in for a PedalParams.FallMS of 0. It is about as fast as a foot.
const usualPedalFallMS = 60

// Lift is how far a CC64 value raises the dampers: 0 is no pedal, 1 full pedal.
func (p PedalParams) Lift(value int) float64 {
	return p.liftAt(midi.Depth(value, p.Up, p.Down))
}

func (p PedalParams) liftAt(depth float64) float64 {
	return math.Pow(dsp.Clamp((depth-p.PartFrom)/(p.FullFrom-p.PartFrom), 0, 1), p.Curve)
}

// pedals are shared by all channels: one piano, one pedal.
type pedals struct {
	midi.Pedals
	caught [piano.Keys]bool // by the sostenuto, which takes the keys that are down once for each press
}

func (p player) Pedal(to midi.Pedals, frame int) {
	from := p.pedals.Pedals
	p.pedals.Pedals = to
	if !to.Sostenuto {
		p.pedals.caught = [piano.Keys]bool{}
	} else if !from.Sostenuto {
		p.pedals.caught = p.gesture.Down
	}
	if to.Depth != from.Depth || to.Half != from.Half || to.Sostenuto != from.Sostenuto {
		p.movePedals(frame)
	}
}

// movePedals tells every damper where the pedals and its key now hold it.
func (a *Action) movePedals(frame int) {
	a.gesture.Sustain = a.params.Pedal.liftAt(a.pedals.Depth)
	if a.pedals.Half && a.params.Pedal.HalfLift > 0 {
		a.gesture.Sustain = a.params.Pedal.HalfLift
	}
	for key := range piano.Keys {
		a.aim(key, a.pedalSeconds, frame)
	}
}

// Pedals returns the last CC64 and CC67 values, and whether the sostenuto is down.
func (a *Action) Pedals() (sustain, soft int, sostenuto bool) {
	return int(a.pedals.Sustain), int(a.pedals.Soft), a.pedals.Sostenuto
}
