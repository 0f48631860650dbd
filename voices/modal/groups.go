package modal

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// mode is one lane of a group.
type mode struct {
	start        complex64 // the state that a line of size 1 gives it
	back         complex64 // turns a state back to where the interpolator's past begins
	hz, nepers   float32   // before any retuning
	pedal        float32   // what full pedal takes off its decay, in nepers a sample of its own rate
	weight       float32   // its power on both sides, against that on the left
	line         uint16
	class        uint8
	strung, used bool
}

type rankedMode struct {
	mode
	right   complex64 // against the left
	seconds float64   // for which it is heard
}

type group struct {
	*simd.Modes
	lanes [simd.Lanes]mode
}

// groups are those of a key's modes that ring at one rate.
type groups struct {
	all    []group
	frames float64 // in one of their samples
	// awake are the groups that sound, and places their indexes.
	awake  []*simd.Modes
	places []int
	// At the lowered rate, onset and past are copies that carry a new strike until it joins the rest.
	onset, past []*simd.Modes
}

// build puts modes that end together in one group.
func (s *groups) build(modes []rankedMode, frames int) {
	slices.SortFunc(modes, func(a, b rankedMode) int { return cmp.Compare(b.seconds, a.seconds) })
	count := (len(modes) + simd.Lanes - 1) / simd.Lanes
	fresh := func() (list []*simd.Modes) {
		made := simd.Make[simd.Modes](count)
		for i, m := range modes {
			g, lane := &made[i/simd.Lanes], i%simd.Lanes
			if g.RightRe[lane], g.RightIm[lane], g.Keep[lane] = imag(m.right), real(m.right), 1; lane == 0 {
				list = append(list, g)
			}
		}
		return list
	}
	s.all, s.frames, s.awake, s.places = make([]group, count), float64(frames), fresh(), make([]int, 0, count)
	for i, m := range modes {
		m.pedal *= float32(frames)
		s.all[i/simd.Lanes].Modes, s.all[i/simd.Lanes].lanes[i%simd.Lanes] = s.awake[i/simd.Lanes], m.mode
	}
	if s.awake = s.awake[:0]; frames > 1 {
		s.onset, s.past = fresh(), fresh()
	}
}

// tune sets the poles. The modes of the body stay where they are.
func (s *groups) tune(ratio, rate float64) {
	for i := range s.all {
		g := &s.all[i]
		for lane := range g.lanes {
			m := &g.lanes[lane]
			hz := float64(m.hz)
			if m.strung {
				hz *= ratio
			}
			if !m.used {
				break
			}
			pole := cmplx.Rect(math.Exp(-float64(m.nepers)/rate), dsp.Omega(hz, rate))
			if s.onset != nil {
				setPole(s.onset[i], lane, pole)
				pole = raised(pole, int(s.frames))
				setPole(s.past[i], lane, pole)
				m.back = complex64(1 / raised(pole, taps/2))
			}
			setPole(g.Modes, lane, pole)
		}
	}
}

func setPole(g *simd.Modes, lane int, pole complex128) {
	g.PoleRe[lane], g.PoleIm[lane] = float32(real(pole)), float32(imag(pole))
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
			to.Re[lane] += size * real(m.start)
			to.Im[lane] += size * imag(m.start)
		}
		s.awake, s.places = append(s.awake, g.Modes), append(s.places, i)
	}
}

// rewind moves a strike from the onset, which has rung to the end of its block, back in time to the past.
func (s *groups) rewind() {
	for i, from := range s.onset {
		for lane := range s.all[i].lanes {
			state := complex(from.Re[lane], from.Im[lane]) * s.all[i].lanes[lane].back
			s.past[i].Re[lane], s.past[i].Im[lane] = real(state), imag(state)
		}
		from.Re, from.Im = simd.Vec{}, simd.Vec{}
	}
}

// join adds a strike to the rest, once the past has rung up to them.
func (s *groups) join() {
	for i, from := range s.past {
		g := s.all[i].Modes
		for lane := range simd.Lanes {
			g.Re[lane] += from.Re[lane]
			g.Im[lane] += from.Im[lane]
		}
	}
}

// setKeeps takes the nepers that each class gains in a frame.
func (s *groups) setKeeps(nepers *[classes]float32, scale, sustain float32) {
	var keeps [classes]float32
	for class, x := range nepers {
		x *= scale * float32(s.frames)
		keeps[class] = 1 + x*(1+x/2*(1+x/3))
	}
	for _, place := range s.places {
		g := &s.all[place]
		for lane := range g.lanes {
			m := &g.lanes[lane]
			g.Keep[lane] = keeps[m.class] + sustain*m.pedal
		}
	}
}

// listen lets the groups under a quiet amplitude sleep, and returns the power of all.
func (s *groups) listen(quiet float64) (total float64) {
	for i := len(s.places) - 1; i >= 0; i-- {
		g := &s.all[s.places[i]]
		var power float32
		for lane := range g.lanes {
			power += g.lanes[lane].weight * (g.Re[lane]*g.Re[lane] + g.Im[lane]*g.Im[lane])
		}
		if total += float64(power) / 2; float64(power)/2 < quiet*quiet {
			g.Re, g.Im = simd.Vec{}, simd.Vec{}
			s.places, s.awake = slices.Delete(s.places, i, i+1), slices.Delete(s.awake, i, i+1)
		}
	}
	return total
}

func (s *groups) scale(gain float32) {
	for _, g := range s.awake {
		simd.Scale(g.Re[:], gain)
		simd.Scale(g.Im[:], gain)
	}
}

func (s *groups) sleep() {
	for _, g := range s.awake {
		g.Re, g.Im = simd.Vec{}, simd.Vec{}
	}
	s.awake, s.places = s.awake[:0], s.places[:0]
}
