package noise

import (
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// player mixes a loop's bands.
type player struct {
	*loop
	next                int
	lowRamp, highRamp   ramp
	sum, lowSum, change *[2]simd.Row
}

// ramp weighs a row's two vectors, by from plus one step and two. It is 0 at the frame before a block, and 1 at its last.
type ramp struct{ from, step simd.Vec }

// newRamp makes a ramp for samples that lie some frames apart. The sample at index first ends the block's first such frames.
func newRamp(frames, first int) (r ramp) {
	for lane := range r.from {
		r.from[lane], r.step[lane] = float32((lane-first+1-simd.Lanes)*frames)/simd.Frames, float32(simd.Lanes*frames)/simd.Frames
	}
	return r
}

func newPlayer(likeness *[Bands]float64, rate float64) player {
	l := loopFor(likeness, rate)
	return player{
		loop: l, lowRamp: newRamp(l.raiser.Factor, l.raiser.Taps/2), highRamp: newRamp(1, 0),
		sum: simd.New[[2]simd.Row](), lowSum: simd.New[[2]simd.Row](), change: simd.New[[2]simd.Row](),
	}
}

// run makes a block of the lowest bands, in which each one's gain moves by its change, unless that is nil.
func (p *player) run(bands int, from, change []float32) *[2]simd.Row {
	if bands > lowBands {
		p.mix(p.sum, &p.high, &p.highRamp, from[:bands], change)
	} else {
		*p.sum = [2]simd.Row{}
	}
	p.mix(p.lowSum, &p.low, &p.lowRamp, from[:min(bands, lowBands)], change)
	p.raiser.AddRows(p.sum, p.lowSum)
	p.next++
	if p.next == p.blocks {
		p.next = p.loopStart
	}
	return p.sum
}

func (p *player) mix(sum *[2]simd.Row, t *tracks, r *ramp, from, change []float32) {
	mix := simd.RowProduct{Terms: len(from) - t.first, WeightTerm: 1, InRow: t.length, InTerm: 2 * t.length, Ahead: simd.Frames}
	block := t.samples[p.next*t.perBlock:]
	mix.Run(sum, from[t.first:], block)
	if change == nil {
		return
	}
	mix.Run(p.change, change[t.first:], block)
	for side := range sum {
		simd.Weigh(simd.Vecs(sum[side:side+1]), simd.Vecs(p.change[side:side+1]), &r.from, &r.step)
	}
}
