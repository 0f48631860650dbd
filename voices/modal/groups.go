package modal

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// mode is what a strike needs to know of one lane of a group.
type mode struct {
	start      complex64 // the state that a line of size 1 gives it
	back       complex64 // turns a state back to where the interpolator's past begins
	hz, nepers float32   // before any retuning
	line       uint16
	onString   bool
}

type rankedMode struct {
	mode
	right   complex64 // against the left
	class   uint8
	pedal   float32 // what full pedal takes off its decay, in nepers a frame
	seconds float64 // for which it is heard
}

// unused fills a group. Nothing starts it, but every lane needs a pole.
var unused = rankedMode{mode: mode{hz: 1000, nepers: 100}}

type group struct {
	*simd.Modes
	free    *simd.Undamped
	classes [simd.Lanes]uint8
	pedal   simd.Vec // in nepers a sample of its own rate
	weights simd.Vec // each mode's power on both sides, against that on the left
	lanes   [simd.Lanes]mode
}

// groups are those of a key's modes that ring at one rate.
type groups struct {
	// awake are the groups that sound, and places their indexes.
	awake        []*simd.Modes
	places       []int
	all          []group
	frames, taps int // in one of their samples, and in their interpolator
	// At a lowered rate, onset and past are copies that carry a new strike until it joins the rest.
	onset, past []*simd.Modes
}

// build puts modes that end together in one group.
func (s *groups) build(modes []rankedMode, frames, taps int) {
	slices.SortFunc(modes, func(a, b rankedMode) int { return cmp.Compare(b.seconds, a.seconds) })
	for len(modes)%simd.Lanes != 0 {
		modes = append(modes, unused)
	}
	count := len(modes) / simd.Lanes
	fresh := func() []*simd.Modes {
		made, list := simd.Make[simd.Modes](count), make([]*simd.Modes, count)
		for i := range list {
			list[i] = &made[i]
		}
		return list
	}
	s.all, s.frames, s.taps, s.awake, s.places = make([]group, count), frames, taps, fresh(), make([]int, 0, count)
	free := simd.Make[simd.Undamped](count)
	for i, m := range modes {
		g, lane := &s.all[i/simd.Lanes], i%simd.Lanes
		g.Modes, g.free = s.awake[i/simd.Lanes], &free[i/simd.Lanes]
		g.lanes[lane], g.classes[lane], g.pedal[lane] = m.mode, m.class, m.pedal*float32(frames)
		g.free.Right.Re[lane], g.free.Right.Im[lane], g.weights[lane] = real(m.right), imag(m.right), float32(1+dsp.Power(complex128(m.right)))
	}
	s.awake = s.awake[:0]
	if frames > 1 {
		s.onset, s.past = fresh(), fresh()
	}
}

// tune sets the poles of groups that sleep. The modes of the body stay where they are.
func (s *groups) tune(ratio, rate float64) {
	for i := range s.all {
		g := &s.all[i]
		for lane := range g.lanes {
			m, right := &g.lanes[lane], complex(g.free.Right.Re[lane], g.free.Right.Im[lane])
			hz := float64(m.hz)
			if m.onString {
				hz *= ratio
			}
			pole := cmplx.Rect(math.Exp(-float64(m.nepers)/rate), dsp.Omega(hz, rate))
			if s.onset != nil {
				s.onset[i].Tune(lane, complex64(pole), right)
				pole = raised(pole, s.frames)
				s.past[i].Tune(lane, complex64(pole), right)
				ahead := raised(pole, s.taps/2)
				m.back = complex64(cmplx.Conj(ahead) * complex(1/dsp.Power(ahead), 0))
			}
			g.free.Pole.Re[lane], g.free.Pole.Im[lane] = float32(real(pole)), float32(imag(pole))
			g.Tune(lane, complex64(pole), right)
		}
	}
}

func raised(z complex128, power int) complex128 {
	result := complex(1, 0)
	for ; power > 0; power, z = power/2, z*z {
		if power%2 == 1 {
			result *= z
		}
	}
	return result
}

// excite adds each line's size to its modes, or to their onset where they have one, and wakes them all.
func (s *groups) excite(lines []line, gain float64) {
	s.awake, s.places = s.awake[:0], s.places[:0]
	for i := range s.all {
		g := &s.all[i]
		to := g.Modes
		if s.onset != nil {
			to = s.onset[i]
		}
		for lane := range g.lanes {
			m := &g.lanes[lane]
			size := float32(gain * lines[m.line].size)
			to.Add(lane, complex(size*real(m.start), size*imag(m.start)))
		}
		s.awake, s.places = append(s.awake, g.Modes), append(s.places, i)
	}
}

// rewind moves a strike from the onset, which has rung to the end of its block, back in time to the past.
func (s *groups) rewind() {
	for i, from := range s.onset {
		for lane := range simd.Lanes {
			s.past[i].Add(lane, from.State(lane)*s.all[i].lanes[lane].back)
		}
		from.Clear()
	}
}

// join adds a strike to the rest, once the past has rung up to them.
func (s *groups) join() {
	for i, from := range s.past {
		for lane := range simd.Lanes {
			s.all[i].Add(lane, from.State(lane))
		}
		from.Clear()
	}
}

// setDamping takes the nepers that each class gains in a frame.
func (s *groups) setDamping(nepers *[classes]float32, scale, sustain float32) {
	if len(s.places) == 0 {
		return
	}
	var gains [1 << 5]float32 // a power of two, so that a class needs no check
	scale *= float32(s.frames)
	for class, x := range nepers {
		x *= scale
		gains[class] = 1 + x*(1+x*(1.0/2+x*(1.0/6)))
	}
	for _, place := range s.places {
		var keep simd.Vec
		g := &s.all[place]
		for lane, class := range &g.classes {
			keep[lane] = gains[int(class)%len(gains)] + sustain*g.pedal[lane]
		}
		simd.Damp(g.Modes, g.free, &keep)
	}
}

// sleepQuiet lets the groups under a quiet amplitude sleep, and returns the power of all.
func (s *groups) sleepQuiet(quiet float64) (total float64) {
	for i := len(s.places) - 1; i >= 0; i-- {
		g := &s.all[s.places[i]]
		var power float32
		for lane, weight := range &g.weights {
			z := g.State(lane)
			power += weight * (real(z)*real(z) + imag(z)*imag(z))
		}
		total += float64(power) / 2
		if float64(power)/2 < quiet*quiet {
			g.Clear()
			s.places, s.awake = slices.Delete(s.places, i, i+1), slices.Delete(s.awake, i, i+1)
		}
	}
	return total
}

func (s *groups) scale(gain float32) {
	for _, g := range s.awake {
		g.Scale(gain)
	}
}

func (s *groups) sleep() {
	for _, g := range s.awake {
		g.Clear()
	}
	s.awake, s.places = s.awake[:0], s.places[:0]
}
