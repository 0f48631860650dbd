package modal

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// A tick has collisionSteps, of three unequal lengths, so that no pitch is always met at one phase.
const collisionSteps = 12

var stepShares = [3]float64{0.2360680, 0.3183099, 0.4456221}

// tiny keeps a quotient finite.
const tiny = 1e-30

// collisions are the damper's with the string, at its two edges (Stulov et al. 2012). Wherever the string rises above
// it, the felt resists its motion.
type collisions struct {
	string *stiffString
	edges  *simd.Grazed // its speeds and pushes are each edge's shape times, and over, each partial's angular frequency
	// turns take the string through each kind of step. The last leaves it as it is.
	turns *[len(stepShares) + 1]simd.Complex
	steps [len(stepShares)]float32 // in seconds
	// give is the speed that a push takes from its own edge, and shared what it takes from the other.
	give          [2]float32
	shared        float32
	reach, fading simd.Vec // each partial's greater shape, and what a tick with no damper leaves of it
	drag          float32  // in 1/s, at a grip of 1
	seconds       float64  // of a tick

	left [feltPartials + 1]float32 // what they have left of each class
}

func (c *collisions) init(seconds float64, s *stiffString) {
	c.string, c.seconds = s, seconds
	c.edges = simd.New[simd.Grazed]()
	c.turns = simd.New[[len(stepShares) + 1]simd.Complex]()
	s.state = &c.edges.State
}

func (c *collisions) regulate(plan *stringing.Key, t engine.Tuning) {
	s, seconds := c.string, c.seconds
	c.drag = float32(8 * t.F0() * stringing.DamperSoftness(t.FirstHz))
	*c.edges = simd.Grazed{State: c.edges.State}
	clear(c.turns[:])
	c.give, c.shared, c.reach, c.fading = [2]float32{}, 0, simd.Vec{}, simd.Vec{}
	for i := range s.count {
		for edge, at := range [2]float64{plan.DamperFrom, plan.DamperTo} {
			shape, omega := float32(math.Sin(float64(i+1)*math.Pi*at)), float32(imag(s.poles[i]))
			c.edges.Shapes[edge][i], c.edges.Speeds[edge][i], c.edges.Pushes[edge][i] = shape, shape*omega, shape/omega
			c.give[edge], c.reach[i] = c.give[edge]+shape*shape, max(c.reach[i], shape, -shape)
		}
		c.shared += c.edges.Shapes[0][i] * c.edges.Shapes[1][i]
		for step, share := range stepShares {
			stepSeconds := share * seconds * float64(len(stepShares)) / collisionSteps
			turn := cmplx.Exp(s.poles[i] * complex(stepSeconds, 0))
			c.steps[step], c.turns[step].Re[i], c.turns[step].Im[i] = float32(stepSeconds), float32(real(turn)), float32(imag(turn))
		}
		c.turns[len(stepShares)].Re[i], c.fading[i] = 1, float32(math.Exp(real(s.poles[i])*seconds))
	}
}

func (c *collisions) size(i int) float32 {
	re, im := c.edges.State.Re[i], c.edges.State.Im[i]
	return float32(math.Sqrt(float64(re*re + im*im)))
}

// collide moves the string through the tick that starts now, and reports whether it has met the damper.
func (c *collisions) collide(felt *engine.Damper, now float64) bool {
	s, state := c.string, &c.edges.State
	if now-s.at > c.seconds/simd.Frames {
		s.advance(now)
	}
	s.at += c.seconds
	var before simd.Vec
	var reach float32
	for i := range before {
		before[i] = c.size(i)
		reach += before[i] * c.reach[i]
	}
	feltGain := float32(dsp.QuickGain(-float64(felt.FeltDBPerSecond) * c.seconds))
	if reach <= felt.HeightMM { // no phase matters until they meet again
		for i, fading := range &c.fading {
			state.Re[i], state.Im[i] = state.Re[i]*fading*feltGain, state.Im[i]*fading*feltGain
		}
		return false
	}
	drag := c.drag * felt.Grip
	contact := c.swing(felt.HeightMM, drag)
	for i := 0; contact > 0 && i < s.count; i++ {
		c.left[i] *= c.size(i) / (before[i]*c.fading[i] + tiny)
	}
	if felt.FeltDBPerSecond > 0 {
		simd.Scale(state.Re[:], feltGain)
		simd.Scale(state.Im[:], feltGain)
	}
	// A high partial's shape has a mean square of a half, and its speed carries half its energy.
	c.left[upperClass] /= 1 + drag*contact/4
	return contact > 0
}

// swing takes the steps of a tick, and returns the seconds of contact at both edges.
// Each push is solved implicitly, so it can never add energy.
func (c *collisions) swing(heightMM, drag float32) (contact float32) {
	var shares [len(stepShares)][2]float32 // of its speed, by which an edge is pushed
	for step, seconds := range c.steps {
		for edge, give := range c.give {
			shares[step][edge] = drag * seconds / (1 + drag*seconds*give/2)
		}
	}
	e := c.edges
	for range collisionSteps / len(stepShares) {
		for step, seconds := range &c.steps {
			simd.Graze(e, &c.turns[step])
			var near, far float32
			if e.Place[0] > heightMM {
				near, contact = shares[step][0]*e.Speed[0], contact+seconds
			}
			if e.Place[1] > heightMM {
				far, contact = shares[step][1]*(e.Speed[1]-near*c.shared), contact+seconds
			}
			e.Push[0], e.Push[1] = near, far
		}
	}
	simd.Graze(e, &c.turns[len(stepShares)])
	e.Push = [2]float32{}
	return contact
}
