package modal

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// feltPartials, up to feltHz, are those whose displacement hammer and damper feel.
	feltPartials, feltHz = simd.Lanes, 8000
	// A partial's decay is taken between its first decaySeconds and twice that.
	decaySeconds = 1.0
)

// stiffString is the string itself, in mm: one mode for each of its lowest partials. The modes that
// are heard come through the soundboard and the air, so their sum is no displacement. It is
// brought up to date only when something touches it.
type stiffString struct {
	count        int
	state        *simd.Complex            // the displacement is the imaginary part
	poles        [feltPartials]complex128 // in 1/s
	struck, give [feltPartials]float64    // its shape at the hammer, and the mm that 1 N s there gives it
	heard        [feltPartials]float64    // the power that is heard of each, at the start of a loud tone
	at           float64
	moves        bool
}

// hear takes a partial's decay from its fitted modes.
func (s *stiffString) hear(l *voicedLine) {
	n := int(l.Place) - 1
	if l.kind != partial || n < 0 || n >= feltPartials {
		return
	}
	first, both := stringing.MeanPower(l.Modes, decaySeconds), stringing.MeanPower(l.Modes, 2*decaySeconds)
	s.poles[n] = complex(min(math.Log(max(2*both-first, 1e-6*first)/(first+1e-30)+1e-30)/(2*decaySeconds), 0), 0)
	s.heard[n] = l.power * dsp.Gain(2*(l.LevelsDB[len(l.LevelsDB)-1]+l.trimDB))
}

// forgetPartials comes before a key's lines are heard anew.
func (s *stiffString) forgetPartials() {
	clear(s.poles[:])
	clear(s.heard[:])
}

// regulate comes after them, and leaves the string moving as it was.
func (s *stiffString) regulate(plan *stringing.Key, t engine.Tuning) {
	s.count = dsp.Clamp(int(t.PartialAt(feltHz)), 1, feltPartials)
	clear(s.state.Re[s.count:])
	clear(s.state.Im[s.count:])
	for i := range s.count {
		n := float64(i + 1)
		hz := t.PartialHz(n)
		s.poles[i] = complex(min(real(s.poles[i]), -plan.LossAt(hz)*dsp.NepersPerDB/2), 2*math.Pi*hz)
		s.struck[i] = math.Sin(n * math.Pi * plan.StrikeAt)
		s.give[i] = s.struck[i] * 4 * t.F0() / (plan.Impedance(t) * imag(s.poles[i])) // a mode's mass is half the string's
	}
}

func (s *stiffString) rest(now float64) {
	*s.state, s.at, s.moves = simd.Complex{}, now, false
}

func (s *stiffString) partial(i int) complex128 {
	return complex(float64(s.state.Re[i]), float64(s.state.Im[i]))
}

func (s *stiffString) setPartial(i int, z complex128) {
	s.state.Re[i], s.state.Im[i] = float32(real(z)), float32(imag(z))
}

func (s *stiffString) advance(now float64) {
	for i := 0; s.moves && now != s.at && i < s.count; i++ {
		s.setPartial(i, s.partial(i)*cmplx.Exp(s.poles[i]*complex(now-s.at, 0)))
	}
	s.at = now
}

// contact is the string during one blow. The hammer keeps track of its own dent, so it is shown the old motion only.
type contact struct {
	*stiffString
	turns, now [feltPartials]complex128 // over a step, and since the start
	old        [feltPartials]complex128 // the motion that it meets
	driven     [feltPartials]complex128 // the spectrum of the force so far
	seconds    float64
}

func (s *stiffString) meet(kept, stepSeconds float64) contact {
	c := contact{stiffString: s, seconds: stepSeconds}
	for i := range s.count {
		c.old[i] = s.partial(i) * complex(kept, 0)
		c.turns[i], c.now[i] = cmplx.Rect(1, imag(s.poles[i])*stepSeconds), 1
	}
	return c
}

// step takes the last force, and returns the old motion's displacement at the hammer.
func (c *contact) step(force float64) (mm float64) {
	for i := range c.count {
		c.driven[i] += complex(force*real(c.now[i]), -force*imag(c.now[i]))
		c.now[i] *= c.turns[i]
		mm += c.struck[i] * imag(c.old[i]*c.now[i])
	}
	return mm
}

// part adds what the force has done, as if from the start of the blow.
func (s *stiffString) part(c *contact) {
	for i := range s.count {
		s.setPartial(i, c.old[i]+c.driven[i]*complex(s.give[i]*c.seconds, 0))
	}
	s.moves = true
}
