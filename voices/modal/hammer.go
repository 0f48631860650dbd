package modal

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// The contact is solved at stepsPerPeriod of the string, and at leastRate in Hz or more.
	stepsPerPeriod, leastRate = 48, 24000
	// longestContact in seconds is more than the softest blow lasts.
	longestContact = 0.02
)

// pulse is a hammer's force on a string, by its area in N s and by how sudden it is: the inverse of
// its root-mean-square frequency, in seconds.
type pulse struct{ impulse, seconds float64 }

// blow is one strike.
type blow struct {
	pulse
	// strength is its amplitude against that of the same velocity on a string at rest, with no una corda.
	strength float64
	// kept is the share of the old vibration that outlasts it.
	kept float64
}

// hammer is the felt hammer of Stulov et al. (2012) on one key.
type hammer struct {
	felt    stringing.Hammer
	plan    *stringing.Key
	step    float64                           // seconds
	memory  *stringing.HammerMemory           // which all keys share, since each contact is solved at once
	usual   [stringing.MostVelocities]float64 // the logarithm of the suddenness at each fitted velocity, with the felt of the fit
	speed   float64                           // of the blow that would have given the tone after the last strike
	at      float64                           // when that was
	lossDBs float64
}

func (h *hammer) regulate(plan, usual *stringing.Key, t engine.Tuning, velocities []float64) {
	h.plan = plan
	h.step = 1 / max(stepsPerPeriod*t.FirstHz, leastRate)
	h.lossDBs = plan.LossAt(t.FirstHz)
	h.felt = usual.SteppedHammerIn(h.memory, t, h.step)
	for i, velocity := range velocities {
		h.usual[i] = math.Log(h.throw(stringing.Speed(velocity), 1, 1, nil).seconds)
	}
	h.felt = plan.SteppedHammerIn(h.memory, t, h.step)
}

// throw solves one contact. The hammer feels the summed displacement of the string's modes, if
// there is a string, and its force drives them.
func (h *hammer) throw(speed, massFactor, feltFactor float64, s *contact) (p pulse) {
	h.felt.Rest()
	h.felt.Throw(speed, massFactor, feltFactor)
	var last, power, change float64
	for steps := 0; float64(steps)*h.step < longestContact && (h.felt.Speed > 0 || last > 0); steps++ {
		free := 0.0
		if s != nil {
			free = s.step(last)
		}
		h.felt.Step(free)
		force := h.felt.Force
		p.impulse, power, change, last = p.impulse+force*h.step, power+force*force, change+(force-last)*(force-last), force
	}
	p.seconds = longestContact
	if change > 0 {
		p.seconds = h.step * math.Sqrt(power/change)
	}
	return p
}

// strike takes the factor by which the voicing has stiffened the felt.
func (h *hammer) strike(s *stiffString, strike *engine.Strike, hardened, now float64) blow {
	speed, old := stringing.Speed(strike.Velocity), 0.0
	s.advance(now)
	if s.moves {
		old = h.speed * math.Pow(10, -h.lossDBs*(now-h.at)/20)
	}
	b := blow{kept: stringing.Restruck(old/speed, now-h.at)}
	h.speed, h.at = math.Hypot(speed, b.kept*old), now

	_, strings := h.plan.Struck(strike.Soft)
	share, slowed := strings/float64(h.plan.Strings), stringing.SoftSpeed(strike.Soft)
	mass, felt, moved := 1/share, hardened*stringing.SoftFelt(strike.Soft), s.moves
	meeting := s.meet(b.kept, h.step)
	b.pulse = h.throw(speed*slowed, mass, felt, &meeting)
	s.part(&meeting)
	b.strength = slowed * math.Sqrt(share)
	if moved {
		still := h.throw(speed*slowed, mass, felt, nil)
		b.strength *= min(b.impulse/still.impulse, mostSwing)
		b.seconds = min(max(b.seconds, still.seconds/mostSwing), still.seconds*mostSwing)
	}
	return b
}

// mostSwing bounds what a moving string does to a pulse. One that swings into a slow hammer loses
// its own energy there, and must not be heard as a hard blow.
const mostSwing = 1.3

// fitted is how sudden the pulse was that the fitted levels already hold.
func (h *hammer) fitted(at stringing.Between) float64 { return math.Exp(at.Of(h.usual[:])) }

// spectrum is one pulse's against another's. A felt's force starts smoothly, so above its corner a
// pulse falls by about 18 dB an octave. Its ripples are left out: the recordings hold the real ones.
type spectrum struct{ seconds, usual float64 }

func (p pulse) against(usualSeconds float64) spectrum { return spectrum{p.seconds, usualSeconds} }

func (s spectrum) at(hz float64) float64 {
	a, b := 2*math.Pi*hz*s.seconds, 2*math.Pi*hz*s.usual
	const order = 3
	ratio := (order + b*b) / (order + a*a)
	return ratio * math.Sqrt(ratio)
}
