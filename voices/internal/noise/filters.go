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

// filters are a bank of band-limited noises, each of unit power.
type filters struct {
	state, warm  filterState
	spread       []simd.Vec // for each vector, the lanes' shares of each white noise
	gain, step   simd.Vec
	white, bands *simd.Block
	out          *simd.Block
	rows         [2]simd.Row
	tick         uint64
}

type filterState struct {
	sections      []simd.Section
	random, clock uint64 // the noise moves on when the clock passes a whole
}

func (f *filters) build(likeness *[Bands]float64, rate float64) {
	f.state = filterState{sections: simd.Make[simd.Section](vectors * simd.CascadeStep), random: 1}
	f.spread = simd.Make[simd.Vec](vectors * whites)
	f.white, f.bands, f.out = simd.New[simd.Block](), simd.New[simd.Block](), simd.New[simd.Block]()
	f.tick = uint64(whiteRate / rate * simd.One)
	for band := range Bands {
		low, high := stringing.KnockHz(float64(band)), stringing.KnockHz(float64(band+1))
		// Uniform noise has a power of 1/3. One value at each tick, with zeros between, spreads that evenly.
		gain := math.Sqrt(3*rate*rate/whiteRate/(2*butterworthWidth*(high-low))) / (1 << 15)
		vector, lane, first := band/vectorBands, 2*(band%vectorBands), 2*(band%2)
		for i, section := range dsp.SteepBandpass(low, high, rate) {
			f.state.sections[vector*simd.CascadeStep+i].Load(lane, section.Lane())
			f.state.sections[vector*simd.CascadeStep+i].Load(lane+1, section.Lane())
		}
		spread, like := f.spread[vector*whites+first:], likeness[band]
		spread[0][lane], spread[0][lane+1], spread[1][lane+1] = float32(gain), float32(gain*like), float32(gain*math.Sqrt(1-like*like))
	}
	var all [Bands]float32
	for band := range all {
		all[band] = 1
	}
	for range int(warmSeconds * rate / simd.Frames) {
		f.run(&all, &all)
	}
	f.warm = f.state
	f.warm.sections = append([]simd.Section(nil), f.state.sections...)
}

func (f *filters) restart() {
	copy(f.state.sections, f.warm.sections)
	f.state.random, f.state.clock = f.warm.random, f.warm.clock
}

// run makes a block in which each band's gain moves in a line.
func (f *filters) run(from, to *[Bands]float32) *[2]simd.Row {
	random, clock := f.state.random, f.state.clock
	for t := range f.white {
		white := (*[whites]float32)(f.white[t][:])
		if clock += f.tick; clock < simd.One {
			*white = [whites]float32{}
			continue
		}
		clock -= simd.One
		random ^= random << 13
		random ^= random >> 7
		random ^= random << 17
		*white = [whites]float32{float32(int16(random)), float32(int16(random >> 16)), float32(int16(random >> 32)), float32(int16(random >> 48))}
	}
	f.state.random, f.state.clock, *f.out = random, clock, simd.Block{}
	for vector := range vectors {
		var loudest float32
		for i := range vectorBands {
			start, end := from[vector*vectorBands+i], to[vector*vectorBands+i]
			step := (end - start) / simd.Frames
			f.gain[2*i], f.gain[2*i+1], f.step[2*i], f.step[2*i+1] = start, start, step, step
			loudest = max(loudest, end)
		}
		if loudest > quiet/2 {
			dsp.SpreadLanes(f.bands, f.white, f.spread[vector*whites:][:whites])
			simd.Cascade(f.bands, f.state.sections[vector*simd.CascadeStep:][:simd.CascadeStep])
			simd.Weigh(f.out[:], f.bands[:], &f.gain, &f.step)
		}
	}
	simd.FoldStereo(&f.rows, f.out)
	return &f.rows
}
