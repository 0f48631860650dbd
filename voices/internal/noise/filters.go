package noise

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// A vector has the left and right of vectorBands.
	vectorBands = simd.Lanes / 2
	vectors     = Bands / vectorBands
	// There are four white noises: two for the sides, for the even bands and for the odd, so that neighbours add by power.
	whites = 4
	// whiteRate is how often they take a new value, so that the noise is the same at any sample rate.
	whiteRate = 44100
	// warmSeconds fill the narrowest filter, so that the first knock is as quick as any other.
	warmSeconds = 0.3
	// butterworthWidth is the noise bandwidth of the filters against their nominal one.
	butterworthWidth = 1.026
)

// filters make band-limited noises, each of unit power.
type filters struct {
	sections      []simd.Section
	spread        []simd.Vec // for each vector, the lanes' shares of each white noise
	white         *simd.Block
	bands         *[vectors]simd.Block
	random, clock uint64 // the noise moves on when the clock passes a whole
	tick          uint64
}

func newFilters(likeness *[Bands]float64, rate float64) *filters {
	f := &filters{
		sections: simd.Make[simd.Section](vectors * simd.CascadeStep), spread: simd.Make[simd.Vec](vectors * whites),
		white: simd.New[simd.Block](), bands: simd.New[[vectors]simd.Block](), random: 1, tick: uint64(whiteRate / rate * simd.One),
	}
	for band := range Bands {
		low, high := stringing.KnockHz(float64(band)), stringing.KnockHz(float64(band+1))
		// Uniform noise has a power of 1/3. One value at each tick, with zeros between, spreads that evenly.
		gain := math.Sqrt(3*rate*rate/whiteRate/(2*butterworthWidth*(high-low))) / (1 << 15)
		vector, lane, first := band/vectorBands, 2*(band%vectorBands), 2*(band%2)
		for i, section := range dsp.SteepBandpass(low, high, rate) {
			f.sections[vector*simd.CascadeStep+i].Load(lane, section.Lane())
			f.sections[vector*simd.CascadeStep+i].Load(lane+1, section.Lane())
		}
		spread, like := f.spread[vector*whites+first:], likeness[band]
		spread[0][lane], spread[0][lane+1], spread[1][lane+1] = float32(gain), float32(gain*like), float32(gain*math.Sqrt(1-like*like))
	}
	return f
}

// lane is where a side of a band lies in the last block.
func (f *filters) lane(band, side int) (block *simd.Block, lane int) {
	return &f.bands[band/vectorBands], 2*(band%vectorBands) + side
}

// run makes the next block.
func (f *filters) run() {
	for t := range f.white {
		white := (*[whites]float32)(f.white[t][:])
		f.clock += f.tick
		if f.clock < simd.One {
			*white = [whites]float32{}
			continue
		}
		f.clock -= simd.One
		f.random ^= f.random << 13
		f.random ^= f.random >> 7
		f.random ^= f.random << 17
		*white = [whites]float32{float32(int16(f.random)), float32(int16(f.random >> 16)), float32(int16(f.random >> 32)), float32(int16(f.random >> 48))}
	}
	for vector := range vectors {
		dsp.SpreadLanes(&f.bands[vector], f.white, f.spread[vector*whites:][:whites])
		simd.Cascade(&f.bands[vector], f.sections[vector*simd.CascadeStep:][:simd.CascadeStep])
	}
}
