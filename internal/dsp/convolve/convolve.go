// Package convolve filters a mono signal by a long stereo response, with no latency and the same work in every block.
// The first taps are summed directly, and the rest by transforms of two sizes, whose work is spread over the blocks
// that it takes to gather their input (Gardner 1995). Everything but New is safe in the callback.
package convolve

import (
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

const (
	// The transforms have these points. Each covers the taps from that many on, in pieces of half as many.
	smallPoints, largePoints = 256, 4096
	// faintest is the gain at which what rings is dropped.
	faintest = 1e-6
)

// Convolver holds a response, and the past of its input.
type Convolver struct {
	in     dsp.Line[float32]
	head   []float32 // four rows of weights: left and right, for each half of a block
	stages []*stage
	// gain scales what rings, so the input is divided by it.
	gain float32
	out  *[2]simd.Row
}

// New takes the two sides of a response, which are of one length.
func New(left, right []float32) *Convolver {
	const terms = smallPoints + simd.Lanes
	c := &Convolver{in: dsp.NewLine[float32](largePoints), head: make([]float32, simd.ProductStep*terms), gain: 1, out: simd.New[[2]simd.Row]()}
	for side, taps := range [2][]float32{left, right} {
		for tap, weight := range taps[:min(len(taps), smallPoints)] {
			c.head[2*side*terms+smallPoints-1-tap] = weight
			c.head[(2*side+1)*terms+terms-1-tap] = weight
		}
	}
	for _, span := range [][2]int{{smallPoints, min(len(left), largePoints)}, {largePoints, len(left)}} {
		if span[1] > span[0] {
			c.stages = append(c.stages, newStage(&c.in, span[0], left[span[0]:span[1]], right[span[0]:span[1]]))
		}
	}
	return c
}

// Process takes one block, and returns its left and right.
func (c *Convolver) Process(in *simd.Row) *[2]simd.Row {
	const terms = smallPoints + simd.Lanes
	for _, s := range c.stages {
		s.work()
	}
	now := c.in.From(0)[:simd.Frames]
	copy(now, in[:])
	if c.gain != 1 {
		simd.Scale(now, 1/c.gain)
	}
	p := simd.Product{Rows: simd.ProductStep, Terms: terms, OutRow: simd.Lanes, WeightRow: terms, WeightTerm: 1, InTerm: 1}
	p.Run(simd.Floats(c.out[:]), c.head, c.in.From(smallPoints-1))
	c.in.Advance(simd.Frames)
	for _, s := range c.stages {
		s.play(c.out)
	}
	if c.gain != 1 {
		simd.Scale(simd.Floats(c.out[:]), c.gain)
	}
	return c.out
}

// Scale multiplies the tail that is still sounding by a gain.
func (c *Convolver) Scale(gain float32) {
	c.gain *= gain
	if c.gain < faintest {
		c.Clear()
	}
}

// Clear silences the convolver.
func (c *Convolver) Clear() {
	c.in.Clear()
	c.gain = 1
	for _, s := range c.stages {
		s.clear()
	}
}
