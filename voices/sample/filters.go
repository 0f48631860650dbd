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
	on                 bool
	passes             int // each of two poles
	a1, a2, a3         float32
	through, band, low float32
	states             [3][4]float32
}

func (f *filter) tune(hz, damping, rate float64) {
	g := math.Tan(math.Pi * dsp.Clamp(hz, lowestHz, highestShare*rate) / rate)
	a1 := 1 / (1 + g*(g+damping))
	f.on, f.passes, f.a1, f.a2, f.a3 = true, 1, float32(a1), float32(g*a1), float32(g*g*a1)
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
	f.tune(hz, k, rate)
	f.passes = (poles + 1) / 2
	mix := [3]float32{0, 0, 1}
	switch {
	case kind[0] == 'l' && poles == 1:
		mix = [3]float32{0, 1, 1}
	case kind[0] == 'h' && poles == 1:
		mix = [3]float32{1, -1, -1}
	case kind[0] == 'h':
		mix = [3]float32{1, float32(-k), -1}
	case kind[:2] == "bp":
		mix = [3]float32{0, float32(k), 0}
	case kind[:2] == "br":
		mix = [3]float32{1, float32(-k), 0}
	}
	f.through, f.band, f.low = mix[0], mix[1], mix[2]
}

func (f *filter) setBell(hz, octaves, db, rate float64) {
	if math.Abs(db) < flatDB && !f.on {
		return
	}
	half := dsp.Gain(dsp.Clamp(db, deepestBellDB, highestBellDB) / 2)
	k := 2 * math.Sinh(math.Ln2/2*dsp.Clamp(octaves, narrowestOctaves, widestOctaves)) / half
	f.tune(hz, k, rate)
	f.through, f.band, f.low = 1, float32(k*(half*half-1)), 0
}

func (f *filter) run(rows *[2]simd.Row) {
	// The usual form's sums are multiplied out, so that each state waits for less.
	a2, a3, keep := 2*f.a2, 2*f.a3, 2*f.a1-1
	fromFirst, fromGap, fromSecond, through := f.band*f.a1+f.low*f.a2, f.band*f.a2+f.low*f.a3, f.low, f.through
	left, right := &rows[0], &rows[1]
	for pass := range f.passes {
		state := &f.states[pass]
		l1, l2, r1, r2 := state[0], state[1], state[2], state[3]
		for t := range simd.Frames {
			l, r := left[t], right[t]
			gapL, gapR := l-l2, r-r2
			left[t], right[t] = through*l+fromSecond*l2+fromFirst*l1+fromGap*gapL, through*r+fromSecond*r2+fromFirst*r1+fromGap*gapR
			l1, l2, r1, r2 = keep*l1+a2*gapL, l2+a2*l1+a3*gapL, keep*r1+a2*gapR, r2+a2*r1+a3*gapR
		}
		*state = [4]float32{l1, l2, r1, r2}
	}
}

// filters are a note's filters and then its equalizers.
type filters [opcode.Filters + opcode.Equalizers]filter

// set takes how many cents the envelope adds to the first filter.
func (all *filters) set(t *touch, sweptCents, rate float64) {
	for i := range opcode.Filters {
		if first := opcode.Filter + opcode.Target(i)*opcode.FilterParts; t.Values[first].Base > 0 {
			cents := dsp.Clamp(sweptCents+t.value(first+opcode.CutoffCents)+t.tracked(first+opcode.CutoffTrack), -mostSweepCents, mostSweepCents)
			hz, resonanceDB := t.value(first)*dsp.Ratio(cents), t.value(first+opcode.Resonance)
			if t.SoundFont { // its resonance is heard even when it is open
				hz, resonanceDB, all[i].on = dsp.Clamp(hz, lowestFontHz, highestFontHz), max(resonanceDB, 0), all[i].on || resonanceDB > 0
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
