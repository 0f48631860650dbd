package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
)

const (
	// openHz is where a lowpass makes no difference.
	openHz = 19000
	// flatDB is a gain at which an equalizer makes none.
	flatDB = 0.05
	// A filter stays between lowestHz and highestShare of the rate, where it is stable.
	lowestHz, highestShare = 5, 0.45
	// These keep a library's wilder values from making a filter howl or overflow.
	leastResonanceDB, mostResonanceDB = -20, 40
	deepestBellDB, highestBellDB      = -96, 24
	narrowestOctaves, widestOctaves   = 0.001, 4
	mostSweepCents                    = 24000
	// A SoundFont's cutoff stays between 1500 and 13500 of its cents.
	lowestFontHz, highestFontHz = 19.45, 19912
)

// filter is a state-variable filter, which stays quiet while it is swept. Its output mixes the
// input, the band and the low end.
type filter struct {
	on     bool
	passes int // each of two poles
	shape  shape
	steps  simd.Recursion
	states [3][2]simd.Quad
}

// shape is a filter's damping and its prewarped cutoff, and how much its output has of the input, the band and the low end.
type shape struct {
	g, damping float64
	mix        [3]float64
}

func (f *filter) tune(hz, damping float64, mix [3]float64, rate float64) {
	g := math.Tan(math.Pi * dsp.Clamp(hz, lowestHz, highestShare*rate) / rate)
	f.on = true
	if f.shape == (shape{g, damping, mix}) {
		return
	}
	f.shape = shape{g, damping, mix}
	a1 := 1 / (1 + g*(g+damping))
	a2, a3, through, band, low := g*a1, g*g*a1, mix[0], mix[1], mix[2]
	gap := band*a2 + low*a3 // the share of the input's distance from the second state
	f.steps.Set(&simd.StateSpace{
		Out:  [3]float32{float32(band*a1 + low*a2), float32(low - gap), float32(through + gap)},
		Next: [2][3]float32{{float32(2*a1 - 1), float32(-2 * a2), float32(2 * a2)}, {float32(2 * a2), float32(1 - 2*a3), float32(2 * a3)}},
	})
}

// set takes an SFZ filter type, such as lpf_2p.
func (f *filter) set(kind string, hz, resonanceDB, rate float64) {
	if hz <= 0 || kind[0] == 'l' && hz > openHz && !f.on {
		return
	}
	k, poles := math.Sqrt2*dsp.Gain(-dsp.Clamp(resonanceDB, leastResonanceDB, mostResonanceDB)), int(kind[4]-'0')
	if poles == 1 { // two poles in one place, and a zero on one of them
		k = 2
	}
	f.passes = (poles + 1) / 2
	mix := [3]float64{0, 0, 1}
	switch {
	case kind[0] == 'l' && poles == 1:
		mix = [3]float64{0, 1, 1}
	case kind[0] == 'h' && poles == 1:
		mix = [3]float64{1, -1, -1}
	case kind[0] == 'h':
		mix = [3]float64{1, -k, -1}
	case kind[:2] == "bp":
		mix = [3]float64{0, k, 0}
	case kind[:2] == "br":
		mix = [3]float64{1, -k, 0}
	}
	f.tune(hz, k, mix, rate)
}

func (f *filter) setBell(hz, octaves, db, rate float64) {
	if math.Abs(db) < flatDB && !f.on {
		return
	}
	half := dsp.Gain(dsp.Clamp(db, deepestBellDB, highestBellDB) / 2)
	k := 2 * math.Sinh(math.Ln2/2*dsp.Clamp(octaves, narrowestOctaves, widestOctaves)) / half
	f.passes = 1
	f.tune(hz, k, [3]float64{1, k * (half*half - 1), 0}, rate)
}

func (f *filter) run(rows *[2]simd.Row) {
	for pass := range f.passes {
		simd.Recur(rows, rows, &f.steps, &f.states[pass])
	}
}

// filters are a note's filters and then its equalizers.
type filters [opcode.Filters + opcode.Equalizers]filter

// set takes how many cents the envelope adds to the first filter.
func (all *filters) set(t *regionEvent, sweptCents, rate float64) {
	for i := range opcode.Filters {
		first := opcode.Filter + opcode.Target(i)*opcode.FilterParts
		if t.Values[first].Base > 0 {
			cents := dsp.Clamp(sweptCents+t.value(first+opcode.CutoffCents)+t.tracked(first+opcode.CutoffTrack), -mostSweepCents, mostSweepCents)
			hz, resonanceDB := t.value(first)*dsp.Ratio(cents), t.value(first+opcode.Resonance)
			if t.SoundFont { // its resonance is heard even when it is open
				hz = dsp.Clamp(hz, lowestFontHz, highestFontHz)
				resonanceDB = max(resonanceDB, 0)
				all[i].on = all[i].on || resonanceDB > 0
			}
			all[i].set(t.FilterTypes[i], hz, resonanceDB, rate)
		}
		sweptCents = 0
	}
	for i := range opcode.Equalizers {
		first := opcode.Equalizer + opcode.Target(3*i)
		all[opcode.Filters+i].setBell(t.value(first), t.value(first+1), t.value(first+2), rate)
	}
}
