package action

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Noises are the sounds that the mechanism starts in one block. Each is a size, about 1 at its loudest.
type Noises struct {
	// Brush is the pedal's dampers leaving the strings, and Thud their return. Landing is the dampers of single keys.
	Brush, Thud, Landing float32
	// Blow is the hammers' jolt of the bridge, which the open strings take up.
	Blow float32
	// BlowFrame is where in the block the first of them lands.
	BlowFrame int
}

const (
	// The felt leaves the strings as the lift passes leaveLift, and is back on them under landLift.
	leaveLift, landLift = 0.15, 0.04
	// footSeconds is the time over which the foot's speed is taken, to smooth the steps of CC64.
	footSeconds = 0.08
	// keyThud is one damper's thud at release velocity 64, against that of them all.
	keyThud = 0.16
	// A foot with fastestLift still to go makes the full noise; a footCurve under 1 lets a slow one be heard.
	fastestLift, footCurve = 0.7, 0.7
	// softBlowDB is how much the una corda lowers a hammer's jolt.
	softBlowDB = 3
)

// pedalSpeed follows the dampers' tray, and tells when and how fast they leave or meet the strings.
type pedalSpeed struct {
	lift, behind float64
	raised       bool
}

func (f *pedalSpeed) move(target, fallSeconds, blockSeconds float64) (brush, thud float64) {
	f.lift += dsp.Clamp(target-f.lift, -blockSeconds/fallSeconds, blockSeconds/riseSeconds)
	f.behind += (f.lift - f.behind) * blockSeconds / footSeconds
	// A foot that has far still to go is a fast one.
	speed := func() float64 { return math.Pow(min(math.Abs(target-f.behind)/fastestLift, 1), footCurve) }
	switch {
	case !f.raised && f.lift > leaveLift:
		f.raised, brush = true, speed()
	case f.raised && f.lift < landLift:
		f.raised, thud = false, speed()
	}
	return brush, thud
}

// blowDB is a key's jolt of the bridge against a bass hammer's.
var blowDB = dsp.Curve{{15, 1}, {39, -3}, {53, -6}, {63, -9}, {87, -10}}

// BlowDB is the size of the strike's part in Noises.Blow, unless the voice raises it.
func (s Strike) BlowDB() float64 {
	return DBPerVelocity*(s.Velocity-127) + s.GainDB + blowDB.At(float64(s.Key)) - softBlowDB*s.Soft
}

// findNoises finds the noises of a block in which single dampers have landed with some power.
func (a *Action) findNoises(landed float64) {
	brush, thud := a.pedalSpeed.move(a.gesture.Sustain, a.pedalSeconds, simd.Frames/a.rate)
	a.gesture.Noises = (Noises{})
	if a.gesture.Faders != nil {
		loudest := float64(a.gesture.Faders.Loudest[1])
		brush, thud = brush*loudest, thud*loudest
	}
	a.quiet = max(a.quiet-1, 0)
	if a.quiet == 0 && brush+thud+landed > 0 {
		a.gesture.Noises = Noises{Brush: float32(a.brushGain * brush), Thud: float32(a.brushGain * thud), Landing: float32(a.thudGain * keyThud * math.Sqrt(landed))}
	}
	blows := 0.0
	for i, strike := range a.gesture.Strikes {
		if i == 0 || strike.Frame < a.gesture.Noises.BlowFrame {
			a.gesture.Noises.BlowFrame = strike.Frame
		}
		blows += a.gesture.Faders.power(strike.Key) * dsp.Gain(2*(strike.BlowDB()+a.voiceBlowDB[strike.Key]))
	}
	a.gesture.Noises.Blow = float32(math.Sqrt(blows))
}
