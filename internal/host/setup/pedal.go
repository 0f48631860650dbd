package setup

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// PedalRange is what a pedal sends at rest and on the floor.
type PedalRange struct{ Up, Down int }

// Even maps a value to where it would be from 0 to 127.
func (r PedalRange) Even(value byte) byte {
	return byte(dsp.Clamp(math.Round(127*float64(int(value)-r.Up)/float64(r.Down-r.Up)), 0, 127))
}

// Raw is the inverse of Even.
func (r PedalRange) Raw(value byte) byte {
	return byte(math.Round(float64(r.Up) + float64(value)*float64(r.Down-r.Up)/127))
}
