// Package convolve filters a mono signal by a long stereo response, with no latency and the same work in every block.
// The first taps are summed directly, and the rest by transforms of two sizes, whose work is spread over the blocks
// that it takes to gather their input (Gardner 1995). Everything but New is safe in the callback.
package convolve

import (
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

const (
	// The transforms have these points. Each covers the taps from that many on, in pieces of half as many.
	smallPoints, largePoints = 256, 4096
	// multiplyCost is a step's cost for one vector of a complex product, which waits more on memory than on arithmetic.
	multiplyCost = 12
	// sliceVectors is the most that one step multiplies.
	sliceVectors = 64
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
	if copy(now, in[:]); c.gain != 1 {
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

// Scale multiplies what rings.
func (c *Convolver) Scale(gain float32) {
	if c.gain *= gain; c.gain < faintest {
		c.Clear()
	}
}

// Clear silences it.
func (c *Convolver) Clear() {
	c.in.Clear()
	c.gain = 1
	for _, s := range c.stages {
		s.block, s.newest, s.heard = 0, 0, 0
		clear(s.sounds[0])
		clear(s.sounds[1])
	}
}

// stage convolves by overlap and save. The left side is the real part of its response, and the right the imaginary.
type stage struct {
	pieces, past [][]simd.Complex // spectra: of the response, and a ring of the input's
	newest       int
	heard        int // how many of past hold sound
	// One of sounds is played while the other is made.
	sounds [2][]simd.Complex
	// shares are the steps of each block in a round.
	shares [][]step
	block  int
}

func newStage(in *dsp.Line[float32], points int, left, right []float32) *stage {
	t, hop, vectors := newTransform(points), points/2, points/simd.Lanes
	s := &stage{sounds: [2][]simd.Complex{simd.Make[simd.Complex](vectors / 2), simd.Make[simd.Complex](vectors / 2)}}
	for first := 0; first < len(left); first += hop {
		clear(t.data)
		for i := range min(hop, len(left)-first) {
			to := &t.data[i/simd.Lanes]
			to.Re[i%simd.Lanes], to.Im[i%simd.Lanes] = left[first+i]/float32(points), right[first+i]/float32(points)
		}
		run(t.forward)
		s.pieces, s.past = append(s.pieces, simd.Make[simd.Complex](vectors)), append(s.past, simd.Make[simd.Complex](vectors))
		copy(s.pieces[len(s.pieces)-1], t.result)
	}
	steps := slices.Concat([]step{{4 * vectors, func() {
		for i, window := 0, in.From(points); i < vectors; i++ {
			t.data[i] = simd.Complex{Re: simd.Vec(window[i*simd.Lanes:])}
		}
	}}}, t.forward, []step{{4 * vectors, func() {
		s.newest, s.heard = (s.newest+1)%len(s.past), min(s.heard+1, len(s.past))
		copy(s.past[s.newest], t.result)
		clear(t.data)
	}}}, s.products(t.data), t.inverse, []step{{2 * vectors, func() { copy(s.sounds[1], t.result[vectors/2:]) }}})
	s.share(steps, hop/simd.Frames)
	return s
}

func (s *stage) products(sum []simd.Complex) (steps []step) {
	for first := 0; first < len(sum); first += sliceVectors {
		to := sum[first:min(first+sliceVectors, len(sum))]
		for age, piece := range s.pieces {
			steps = append(steps, step{len(to) * multiplyCost, func() {
				if age < s.heard {
					simd.Multiply(to, piece[first:], s.past[(s.newest+len(s.past)-age)%len(s.past)][first:])
				}
			}})
		}
	}
	return steps
}

// share deals the steps out in order, so that each block has about the same cost. The first block has the first step.
func (s *stage) share(steps []step, blocks int) {
	total, spent := 0, 0
	for _, one := range steps {
		total += one.cost
	}
	s.shares = make([][]step, blocks)
	for _, one := range steps {
		block := spent * blocks / total
		s.shares[block], spent = append(s.shares[block], one), spent+one.cost
	}
}

func (s *stage) work() { run(s.shares[s.block]) }

func (s *stage) play(out *[2]simd.Row) {
	const halves = simd.Frames / simd.Lanes
	var rows [2]simd.Row
	for half := range halves {
		sound := &s.sounds[0][s.block*halves+half]
		*(*simd.Vec)(rows[0][half*simd.Lanes:]), *(*simd.Vec)(rows[1][half*simd.Lanes:]) = sound.Re, sound.Im
	}
	dsp.AddRows(out[:], rows[:])
	if s.block++; s.block == len(s.shares) {
		s.block, s.sounds = 0, [2][]simd.Complex{s.sounds[1], s.sounds[0]}
	}
}
