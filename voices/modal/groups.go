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

// padding fills a group. Nothing starts it, but every lane needs a pole.
var padding = rankedMode{mode: mode{hz: 1000, nepers: 100}}

// groups are those of a key's modes that ring at one rate. The lists of numbers are indexes into the pool.
type groups struct {
	// awake are the groups that sound, the retired ones first, and places are their indexes.
	awake  []*simd.Modes
	places []int
	// current are those that a strike starts, and onset and past their copies at a lowered rate.
	current      []int
	onset, past  []*simd.Modes
	retired      int
	frames, taps int // in one of their samples, and in their interpolator
	pool         *pool
}

// retiredShare is how many retired groups a key has room for, against the most current ones.
const retiredShare = 2

func newGroups(pool *pool, most, frames, taps int) groups {
	room := (1 + retiredShare) * most
	return groups{
		awake: make([]*simd.Modes, 0, room), places: make([]int, 0, room), current: make([]int, 0, most),
		onset: make([]*simd.Modes, 0, most), past: make([]*simd.Modes, 0, most), frames: frames, taps: taps, pool: pool,
	}
}

// canRetire reports whether there is room for all that sound to ring out.
func (s *groups) canRetire() bool { return len(s.places) <= retiredShare*cap(s.current) }

// retire gives up the current groups. Those that sound ring out.
func (s *groups) retire() {
	for _, place := range s.places[s.retired:] {
		s.pool.retire(place)
	}
	s.retired = len(s.places)
	for _, index := range slices.Backward(s.current) {
		if !s.pool.groups[index].retired {
			s.pool.give(index)
		}
	}
	s.current, s.onset, s.past = s.current[:0], s.onset[:0], s.past[:0]
}

// fadeOldest starts to fade a retired group if there are too many, and reports whether it has.
func (s *groups) fadeOldest() bool {
	for i, place := range s.places[:s.retired] {
		if !s.pool.groups[place].fades() && (s.pool.crowded() || s.retired-i > cap(s.current)) {
			s.pool.fade(place)
			return true
		}
	}
	return false
}

// fill puts modes that end together in one group. There may be no current groups, and the new ones must then be tuned.
func (s *groups) fill(modes []rankedMode) {
	slices.SortFunc(modes, func(a, b rankedMode) int { return cmp.Compare(b.seconds, a.seconds) })
	p := s.pool
	for sixteen := range slices.Chunk(modes, simd.Lanes) {
		index := p.take()
		g, free := &p.groups[index], &p.free[index]
		g.retired = false
		for lane := range simd.Lanes {
			m := &padding
			if lane < len(sixteen) {
				m = &sixteen[lane]
			}
			g.lanes[lane] = m.mode
			g.classes[lane] = m.class
			g.pedal[lane] = m.pedal * float32(s.frames)
			g.weights[lane] = float32(1 + dsp.Power(complex128(m.right)))
			free.Right.Re[lane], free.Right.Im[lane] = real(m.right), imag(m.right)
		}
		s.current = append(s.current, index)
		if s.frames > 1 {
			s.onset = append(s.onset, &p.onset[index])
			s.past = append(s.past, &p.past[index])
		}
	}
}

// retuning moves a key's lines by the ratio pitch, and then all of its strings' modes by the ratio bend.
// So a tuner leaves the beats as they are, and a bend does not.
type retuning struct{ pitch, bend float64 }

// lowestModeHz keeps a pole off the real axis.
const lowestModeHz = 0.01

// tune sets the poles of the current groups, and leaves what they hold. The modes of the body stay where they are.
func (s *groups) tune(lines []line, by retuning, rate float64) {
	p, sounding := s.pool, len(s.places) > s.retired
	for _, index := range s.current {
		g, free, modes := &p.groups[index], &p.free[index], &p.modes[index]
		for lane := range g.lanes {
			m, right := &g.lanes[lane], complex(free.Right.Re[lane], free.Right.Im[lane])
			hz := float64(m.hz)
			if m.onString {
				hz = max((hz+lines[m.line].hz*(by.pitch-1))*by.bend, lowestModeHz)
			}
			pole := cmplx.Rect(math.Exp(-float64(m.nepers)/rate), dsp.Omega(hz, rate))
			if s.frames > 1 {
				p.onset[index].Tune(lane, complex64(pole), right)
				pole = raised(pole, s.frames)
				p.past[index].Tune(lane, complex64(pole), right)
				ahead := raised(pole, s.taps/2)
				m.back = complex64(cmplx.Conj(ahead) * complex(1/dsp.Power(ahead), 0))
			}
			free.Pole.Re[lane], free.Pole.Im[lane] = float32(real(pole)), float32(imag(pole))
			var state complex64
			if sounding {
				state = modes.State(lane)
			}
			modes.Tune(lane, complex64(pole), right)
			modes.Add(lane, state)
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
	s.awake, s.places = s.awake[:s.retired], s.places[:s.retired]
	for i, index := range s.current {
		g, modes := &s.pool.groups[index], &s.pool.modes[index]
		to := modes
		if s.frames > 1 {
			to = s.onset[i]
		}
		for lane := range g.lanes {
			m := &g.lanes[lane]
			size := float32(gain * lines[m.line].size)
			to.Add(lane, complex(size*real(m.start), size*imag(m.start)))
		}
		s.awake = append(s.awake, modes)
		s.places = append(s.places, index)
	}
}

// rewind moves a strike from the onset, which has rung to the end of its block, back in time to the past.
func (s *groups) rewind() {
	for i, from := range s.onset {
		g := &s.pool.groups[s.current[i]]
		for lane := range simd.Lanes {
			s.past[i].Add(lane, from.State(lane)*g.lanes[lane].back)
		}
		from.Clear()
	}
}

// join adds a strike to the rest, once the past has rung up to them.
func (s *groups) join() {
	for i, from := range s.past {
		to := &s.pool.modes[s.current[i]]
		for lane := range simd.Lanes {
			to.Add(lane, from.State(lane))
		}
		from.Clear()
	}
}

// setDamping takes the nepers by which each class grows in a frame.
func (s *groups) setDamping(nepers *[classes]float32, scale, sustain float32) {
	if len(s.places) == 0 {
		return
	}
	var gains [1 << 5]float32 // The length is a power of two, so that a class needs no check.
	scale *= float32(s.frames)
	for class, x := range nepers {
		x *= scale
		gains[class] = 1 + x*(1+x*(1.0/2+x*(1.0/6)))
	}
	for i, place := range s.places {
		var gain simd.Vec
		g := &s.pool.groups[place]
		for lane, class := range &g.classes {
			gain[lane] = gains[int(class)%len(gains)] + sustain*g.pedal[lane]
		}
		simd.Damp(s.awake[i], &s.pool.free[place], &gain)
	}
}

// sleepQuiet lets the groups under a quiet amplitude sleep, and returns the power of all.
func (s *groups) sleepQuiet(quiet float64) (total float64) {
	for i := len(s.places) - 1; i >= 0; i-- {
		modes := s.awake[i]
		var power float32
		for lane, weight := range &s.pool.groups[s.places[i]].weights {
			z := modes.State(lane)
			power += weight * (real(z)*real(z) + imag(z)*imag(z))
		}
		total += float64(power) / 2
		if float64(power)/2 < quiet*quiet {
			s.sleepOne(i)
		}
	}
	return total
}

func (s *groups) sleepOne(i int) {
	s.awake[i].Clear()
	if i < s.retired {
		s.pool.give(s.places[i])
		s.retired--
	}
	s.places = slices.Delete(s.places, i, i+1)
	s.awake = slices.Delete(s.awake, i, i+1)
}

func (s *groups) scale(gain float32) {
	for _, g := range s.awake {
		g.Scale(gain)
	}
}

func (s *groups) sleep() {
	for i := len(s.places) - 1; i >= 0; i-- {
		s.sleepOne(i)
	}
}
