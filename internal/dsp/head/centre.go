package head

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// centreSeconds is how long a strike has a say in a Centre.
const centreSeconds = 0.1

// Centre is the mean place of the latest strikes. A sound that all keys share is heard from there.
type Centre struct {
	Place        float64
	weight, keep float64
}

// NewCentre builds one that has had no strike.
func NewCentre(rate float64) Centre {
	return Centre{keep: math.Exp(-simd.Frames / rate / centreSeconds)}
}

// Advance lets a block pass.
func (c *Centre) Advance() { c.weight *= c.keep }

// Strike adds one at a place.
func (c *Centre) Strike(place float64) {
	c.weight++
	c.Place += (place - c.Place) / c.weight
}

// Clear forgets all strikes.
func (c *Centre) Clear() { *c = Centre{keep: c.keep} }
