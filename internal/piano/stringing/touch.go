package stringing

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// HardnessSteps is the change of velocity that sounds like the most hardness.
	HardnessSteps = 32
	// Regulations is the number of velocities at which a key's level is set.
	Regulations     = (128+2*HardnessSteps)/regulationSteps + 1
	regulationSteps = 8
)

// These are the hammer's speeds at velocities 1 and 127.
const softestMMPerSecond, hardestMMPerSecond = 170, 6500.0

// Speed is a hammer's speed in mm/s. Equal steps of velocity are equal steps of level.
func Speed(velocity float64) float64 {
	return softestMMPerSecond * math.Pow(hardestMMPerSecond/softestMMPerSecond, (velocity-1)/126)
}

// UsualVelocity is the mezzo-forte at which a key's levels are given.
const UsualVelocity = 85

// LoudnessSeconds is the start of a tone, over which LoudnessDB is taken.
const LoudnessSeconds = 0.3

// usualLoudnessDB is each key's level at UsualVelocity: even in the middle, and weaker at the top.
var usualLoudnessDB = dsp.Curve{{0, -34}, {15, -32.5}, {40, -32.5}, {63, -35}, {87, -41}}

// LoudnessDB is the level of a key of a regulated piano, against full scale.
func LoudnessDB(key int, velocity float64) float64 {
	return usualLoudnessDB.At(float64(key)) + piano.DBPerVelocity*(velocity-UsualVelocity)
}

// touchSteps of velocity are one unit of Touch, near UsualVelocity.
const touchSteps = 40

// Touch is the scale of velocity on which a key's TouchDB are given. It levels off at both ends,
// where there are no recordings and the felt alone changes the tone.
func Touch(velocity float64) float64 { return math.Tanh((velocity - UsualVelocity) / touchSteps) }

// RegulatedVelocity is one of the velocities of Key.RegulationDB.
func RegulatedVelocity(index int) float64 { return float64(1 - HardnessSteps + regulationSteps*index) }

// Regulated interpolates levels that are given at those velocities.
func Regulated(db *[Regulations]float64, velocity float64) float64 {
	place := dsp.Clamp((velocity-RegulatedVelocity(0))/regulationSteps, 0, Regulations-1.001)
	below := int(place)
	return db[below] + (place-float64(below))*(db[below+1]-db[below])
}
