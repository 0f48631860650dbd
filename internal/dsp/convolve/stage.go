package convolve

import (
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// A step's cost for one vector that it moves, and for one that it multiplies: from the nearest cache, or from further off.
const moveCost, nearCost, farCost = 4, 4, 10

// A long response does not fit in the caches. So its later pieces are fetched only once for roundsAhead rounds.
const roundsAhead = 8

// stage convolves by overlap and save. The left side is the real part of its response, and the right the imaginary.
type stage struct {
	// These have a list for each vector of bins: of the response's pieces, the last first, and a ring of the input's spectra.
	pieces, past [][]simd.Complex
	count        int // in each list
	newest       int
	heard        int // how many of past hold sound
	// later has the later pieces' part in the rounds to come, in a ring.
	later [][roundsAhead]simd.Complex
	round int
	// One of sounds is played while the other is made.
	sounds [2][]simd.Complex
	// shares are the steps of each block in a round.
	shares [][]step
	block  int
}

func newStage(in *dsp.Line[float32], points int, left, right []float32) *stage {
	t := newTransform(points)
	hop := points / 2
	vectors := points / simd.Lanes
	s := &stage{count: (len(left) + hop - 1) / hop, sounds: [2][]simd.Complex{simd.Make[simd.Complex](vectors / 2), simd.Make[simd.Complex](vectors / 2)}}
	lists := func() [][]simd.Complex {
		return slices.Collect(slices.Chunk(simd.Make[simd.Complex](vectors*s.count), s.count))
	}
	s.pieces, s.past = lists(), lists()
	for piece := range s.count {
		clear(t.data)
		for i, first := 0, piece*hop; i < min(hop, len(left)-first); i++ {
			to := &t.data[i/simd.Lanes]
			to.Re[i%simd.Lanes], to.Im[i%simd.Lanes] = left[first+i]/float32(points), right[first+i]/float32(points)
		}
		run(t.forward)
		for bins, list := range s.pieces {
			list[s.count-1-piece] = t.result[bins]
		}
	}
	take := step{moveCost * vectors, func() {
		s.newest = (s.newest + 1) % s.count
		s.heard = min(s.heard+1, s.count)
		s.round = (s.round + 1) % roundsAhead
		for i, window := 0, in.From(points); i < vectors; i++ {
			samples := simd.Vec(window[i*simd.Lanes:])
			t.data[i].Re = samples
		}
	}}
	give := step{moveCost * vectors / 2, func() { copy(s.sounds[1], t.result[vectors/2:]) }}
	s.share(slices.Concat([]step{take}, t.ofReal, s.products(t.data, t.result), t.inverse, []step{give}), hop/simd.Frames)
	return s
}

// products takes the input's newest spectrum, and leaves the output's in sum. In each round, one vector of bins in
// roundsAhead has its turn with the later pieces.
func (s *stage) products(sum, newest []simd.Complex) (steps []step) {
	early := s.count
	if early > roundsAhead && len(sum) > radix { // a small transform's pieces stay in the caches
		early, s.later = roundsAhead, simd.Make[[roundsAhead]simd.Complex](len(sum))
	}
	for bins := range sum {
		steps = append(steps, step{early*farCost + 2*moveCost, func() {
			s.past[bins][s.newest] = newest[bins]
			sum[bins] = (simd.Complex{})
			if s.later != nil {
				sum[bins] = s.later[bins][s.round]
			}
			s.add(&sum[bins], bins, 0, early, 0)
		}})
	}
	for first := 0; s.later != nil && first < len(sum); first += roundsAhead {
		for ahead, cost := 1, farCost; ahead <= roundsAhead; ahead, cost = ahead+1, nearCost {
			steps = append(steps, step{(s.count - early) * cost, func() {
				to := &s.later[first+s.round][(s.round+ahead)%roundsAhead]
				*to = simd.Complex{}
				s.add(to, first+s.round, early, s.count, ahead)
			}})
		}
	}
	return steps
}

// add adds what some of the pieces give a vector of bins, some rounds ahead.
func (s *stage) add(sum *simd.Complex, bins, from, to, ahead int) {
	to = min(to, s.heard+ahead)
	if to <= from {
		return
	}
	pieces := s.pieces[bins][s.count-to : s.count-from]
	past := s.past[bins]
	oldest := s.newest - (to - 1 - ahead)
	if oldest < 0 {
		wrapped := min(-oldest, len(pieces))
		simd.Dot(sum, pieces[:wrapped], past[s.count+oldest:])
		pieces = pieces[wrapped:]
		oldest = 0
	}
	simd.Dot(sum, pieces, past[oldest:])
}

func (s *stage) clear() {
	s.block, s.newest, s.heard, s.round = 0, 0, 0, 0
	clear(s.sounds[0])
	clear(s.sounds[1])
	clear(s.later)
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
		s.shares[block] = append(s.shares[block], one)
		spent += one.cost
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
	s.block++
	if s.block == len(s.shares) {
		s.block = 0
		s.sounds = [2][]simd.Complex{s.sounds[1], s.sounds[0]}
	}
}
