package action

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/compass"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// PedalParams map CC64 to the dampers' lift.
type PedalParams struct {
	Up       int     `toml:"up" unit:"CC64" range:"0,127" default:"0" help:"What the pedal sends at rest. Swap it with pedal.down for a reversed pedal."`
	Down     int     `toml:"down" unit:"CC64" range:"0,127" default:"127" help:"What the pedal sends when pressed to the floor."`
	PartFrom float64 `toml:"part_from" unit:"of 127" range:"0,126" default:"28" help:"Depth at which the dampers start to rise: no pedal below it."`
	FullFrom float64 `toml:"full_from" unit:"of 127" range:"1,127" default:"92" help:"Depth at which the dampers clear the strings: full pedal above it."`
	Curve    float64 `toml:"curve" range:"0.25,4" default:"1" help:"Shape of part pedal: under 1 sustains sooner, over 1 later."`
	NoiseDB  float64 `toml:"noise_db" unit:"dB" range:"-60,12" default:"0" help:"Noise of the dampers as the pedal lifts and drops them."`
}

// Lift is how far a CC64 value raises the dampers: 0 is no pedal, 1 full pedal.
func (p PedalParams) Lift(value int) float64 {
	return math.Pow(dsp.Clamp((p.depth(value)-p.PartFrom)/(p.FullFrom-p.PartFrom), 0, 1), p.Curve)
}

func (p PedalParams) depth(value int) float64 {
	return dsp.Clamp(127*float64(value-p.Up)/float64(p.Down-p.Up), 0, 127)
}

// pedals are shared by all channels: one piano, one pedal.
type pedals struct {
	sustain     byte
	sustainSeen bool // until then the pedal is up, even one that sends 0 when pressed
	soft        byte
	sostenuto   bool
	caught      [compass.Keys]bool
}

func (p *pedals) lift(params *PedalParams) float64 {
	if !p.sustainSeen {
		return 0
	}
	return params.Lift(int(p.sustain))
}

// setSostenuto catches the dampers of the keys that are down, once for each press.
func (p *pedals) setSostenuto(pressed bool, down *[compass.Keys]bool) {
	if !pressed {
		p.caught = [compass.Keys]bool{}
	} else if !p.sostenuto {
		p.caught = *down
	}
	p.sostenuto = pressed
}

// Pedals returns the last CC64 and CC67 values, and whether the sostenuto is down.
func (a *Action) Pedals() (sustain, soft int, sostenuto bool) {
	return int(a.pedals.sustain), int(a.pedals.soft), a.pedals.sostenuto
}
