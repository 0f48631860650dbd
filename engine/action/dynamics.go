package action

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// DynamicsPoints is the number of velocities at which DynamicsParams are given.
const DynamicsPoints = 8

// dynamicsSteps is the velocity from one of them to the next.
const dynamicsSteps = 126.0 / (DynamicsPoints - 1)

// DynamicsVelocity is the velocity of one point of DynamicsParams, from 1 to 127.
func DynamicsVelocity(point int) float64 { return 1 + dynamicsSteps*float64(point) }

// DynamicsParams are the piano's law of velocity, which every voice obeys. With all at zero, a
// voice plays each velocity as it was fitted or recorded.
type DynamicsParams struct {
	LevelDB    [DynamicsPoints]float64 `toml:"level_db" unit:"dB" range:"-20,20" default:"0" help:"More level, with the same tone, at each 18th velocity from 1 to 127."`
	Brightness [DynamicsPoints]float64 `toml:"brightness" unit:"velocity" range:"-48,48" default:"0" help:"The tone of a harder blow, at the same level, at those velocities."`

	SoftDB         float64 `toml:"soft_db" unit:"dB" range:"-12,12" default:"0" help:"More level under the una corda, beside what the hammer's shift does."`
	SoftBrightness float64 `toml:"soft_brightness" unit:"velocity" range:"-48,48" default:"0" help:"The tone of a harder blow under the una corda, likewise."`
}

// apply gives a strike the tone and the level of the law and of its key. A voice that cannot set a
// strike's level apart from its tone gets the level.
func (p *DynamicsParams) apply(s *Strike, trim KeyTrim, voiceGains bool) {
	levelDB := atVelocity(&p.LevelDB, s.Velocity) + s.Soft*p.SoftDB + trim.LevelDB
	steps := levelDB / piano.DBPerVelocity
	if voiceGains {
		steps = atVelocity(&p.Brightness, s.Velocity) + s.Soft*p.SoftBrightness + trim.Brightness
	}
	velocity := dsp.Clamp(s.Velocity+steps, min(s.Velocity, 1), max(s.Velocity, 127))
	if voiceGains {
		s.GainDB = levelDB - piano.DBPerVelocity*(velocity-s.Velocity)
	}
	s.Velocity = velocity
}

func atVelocity(points *[DynamicsPoints]float64, velocity float64) float64 {
	return interpolate(points[:], (velocity-1)/dynamicsSteps)
}

// interpolate reads evenly spaced points at a place from 0 to the last one's index.
func interpolate(points []float64, place float64) float64 {
	place = dsp.Clamp(place, 0, float64(len(points)-1))
	below := min(int(place), len(points)-2)
	return points[below] + (place-float64(below))*(points[below+1]-points[below])
}
