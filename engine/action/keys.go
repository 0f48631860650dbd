package action

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

// TouchParams map a keyboard's velocities to the hammers.
type TouchParams struct {
	Curve   float64 `toml:"curve" range:"0.25,4" default:"1" help:"Velocity curve: under 1 is a light touch, over 1 a heavy one."`
	Softest float64 `toml:"softest" unit:"velocity" range:"1,127" default:"1" help:"What the softest touch plays."`
	Loudest float64 `toml:"loudest" unit:"velocity" range:"1,127" default:"127" help:"What the hardest touch plays."`
	Silent  int     `toml:"silent" unit:"velocity" range:"0,40" default:"1" help:"Up to this velocity a key lifts its damper and does not strike."`
}

// Map applies the curve to a velocity.
func (p TouchParams) Map(velocity float64) float64 {
	return p.Softest + (p.Loudest-p.Softest)*math.Pow((velocity-1)/126, p.Curve)
}

// DBPerVelocity is how much louder each step of velocity makes a regulated piano.
const DBPerVelocity = piano.DBPerVelocity

// Softened is the strike at a share of its amplitude, or false if that is softer than any blow.
func (s Strike) Softened(share float64) (Strike, bool) {
	if share < 1 {
		s.Velocity += dsp.DB(share) / DBPerVelocity
	}
	return s, s.Velocity >= 1
}

// LastVelocity is that of the latest key as it arrived, before the velocity curve. It is 0 until one is played.
func (a *Action) LastVelocity() float64 { return a.lastVelocity }

func (p player) Press(key, frame int) {
	p.gesture.Down[key] = true
	p.change.left[key] = 0
	p.aim(key, p.pedalSeconds, frame)
}

func (p player) Strike(blow midi.Blow, frame int) {
	p.lastVelocity = blow.Velocity
	strike := Strike{Key: blow.Key, Frame: frame, Velocity: p.params.Touch.Map(blow.Velocity), Soft: float64(p.pedals.Soft) / 127, Cents: blow.Cents}
	strike, heard := strike.Softened(blow.Share)
	if !heard && blow.Share < 1 {
		return
	}
	p.dampers.raiseAtOnce(blow.Key)
	p.struckAt[blow.Key] = p.merger.Now()
	p.change.struck[blow.Key] = p.merger.Now() + 1
	for i := range p.strikes[:p.pending] {
		earlier := &p.strikes[i]
		if earlier.Key == blow.Key { // one hammer cannot strike twice in a block
			if blow.Share == 1 || strike.Velocity > earlier.Velocity {
				earlier.Velocity, earlier.Cents = strike.Velocity, strike.Cents
			}
			return
		}
	}
	p.strikes[p.pending] = strike
	p.pending++
}

// reboundSeconds after its strike is the soonest that a key can be back up, with its damper on the strings.
const reboundSeconds = 0.03

func (p player) Release(key int, channel, velocity byte, frame int) {
	p.gesture.Down[key] = false
	p.Pass(midi.NoteOff|channel, byte(key+piano.LowestNote), velocity, frame)
	sinceStrike := float64(p.merger.Now()-p.struckAt[key]) / p.rate
	if p.change.open > 0 {
		p.clear(key)
	}
	p.aim(key, max(p.dampers.law.fallSeconds(key, velocity), reboundSeconds-sinceStrike), frame)
	p.dampers.each[key].byKey = p.dampers.each[key].lift > landLift
}
