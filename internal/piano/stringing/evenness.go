package stringing

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Image is where a sound lies between two channels: their powers, and the mean of right times the conjugate of left.
type Image struct {
	Left, Right float64
	Cross       complex128
}

// ImageOf is that of a steady tone with two complex gains.
func ImageOf(left, right complex128) Image {
	return Image{dsp.Power(left), dsp.Power(right), right * cmplx.Conj(left)}
}

// Add adds another image at some power.
func (i *Image) Add(other Image, power float64) {
	i.Left += power * other.Left
	i.Right += power * other.Right
	i.Cross += complex(power, 0) * other.Cross
}

// Power is that of both channels together.
func (i Image) Power() float64 { return i.Left + i.Right + 1e-300 }

// Balance runs from -1 on the left to 1 on the right.
func (i Image) Balance() float64 { return (i.Right - i.Left) / i.Power() }

// Likeness is 1 for a sound that loses nothing in mono, and -1 for one that cancels.
func (i Image) Likeness() float64 { return 2 * real(i.Cross) / i.Power() }

// widestBalance puts the ends of an even keyboard 3 dB to either side.
const widestBalance = 0.33

// EvenBalance is a key's place on an even keyboard, as the player hears it.
func EvenBalance(key int) float64 { return widestBalance * (2*float64(key)/(piano.Keys-1) - 1) }

// neighbours on each side are what a key is held against.
const neighbours = 4

// Outlying is by how much a key's figure lies beyond some tolerance from the median of its neighbours'.
// At the ends of the keyboard it is held against as many on one side as on the other, but at least two.
func Outlying(figures *[piano.Keys]float64, key int, tolerance float64) float64 {
	reach := dsp.Clamp(min(key, piano.Keys-1-key), 2, neighbours)
	around := slices.Concat(figures[max(key-reach, 0):key], figures[key+1:min(key+1+reach, piano.Keys)])
	slices.Sort(around)
	apart := figures[key] - (around[(len(around)-1)/2]+around[len(around)/2])/2
	return math.Copysign(max(math.Abs(apart)-tolerance, 0), apart)
}
