package stringing

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/piano"
)

// contactRate is the least rate, in Hz, at which the contact is solved.
const contactRate = 176400

// Hammer is a felt hammer against one string of a unison, in mm, N and s. The string takes the
// force as two waves; the one that goes to the agraffe is soon back, and the hammer keeps track
// of it, so that the strike point need not be a whole sample. Its methods do not allocate.
type Hammer struct {
	mass, felt, power, lag float64
	yield                  float64 // the string's speed under 1 N
	step                   float64 // seconds
	substeps               int
	echo                   float64 // substeps to the agraffe and back

	pushed []float64 // a ring: how far the force has moved the string so far
	now    int

	strikeMass, strikeFelt float64
	position, free, own    float64
	placed                 bool
	clear, flown           int // substeps since the last contact, and since the strike

	// Speed is in mm/s towards the string, and Force the latest on it, in N.
	Speed, Force float64
}

// NewHammer builds a key's hammer.
func (k *Key) NewHammer(t piano.Tuning, rate float64) Hammer {
	substeps := int(math.Ceil(contactRate / rate))
	h := k.hammer(t, 1/(rate*float64(substeps)), substeps)
	h.pushed = make([]float64, h.ringLength())
	return h
}

// HammerMemory is enough for the hammer of any key, at up to 48 steps in a period or 24,000 in a second.
type HammerMemory [1024]float64

// SteppedHammerIn is a hammer that takes some seconds at each Step, whatever the sample rate. It does not allocate.
func (k *Key) SteppedHammerIn(memory *HammerMemory, t piano.Tuning, seconds float64) Hammer {
	h := k.hammer(t, seconds, 1)
	h.pushed = memory[:h.ringLength()]
	return h
}

func (k *Key) hammer(t piano.Tuning, step float64, substeps int) Hammer {
	h := Hammer{
		mass: k.HammerG * 1e-6 / float64(k.Strings), felt: k.Felt, power: k.FeltPower, lag: k.FeltLagUS * 1e-6,
		yield: 1 / (2 * k.Impedance(t)), step: step, substeps: substeps,
	}
	h.Retune(k, t)
	return h
}

// ringLength is a power of two that outlasts the echo.
func (h *Hammer) ringLength() int { return 2 << int(math.Log2(h.echo*Slack+2)) }

// Slack is more than a retuning can lengthen a string's period by.
const Slack = 1.2

// Retune follows a string whose pitch has moved.
func (h *Hammer) Retune(k *Key, t piano.Tuning) { h.echo = max(k.StrikeAt/t.F0()/h.step, 1) }

// Throw sends the hammer at the string, which it finds wherever that then is. The factors
// change the mass that the string feels and the stiffness of the felt.
func (h *Hammer) Throw(speed, massFactor, feltFactor float64) {
	h.Speed, h.strikeMass, h.strikeFelt = speed, h.mass*massFactor, h.felt*feltFactor
	h.placed, h.clear, h.flown = false, 0, 0
}

// Rest forgets the last strike.
func (h *Hammer) Rest() {
	clear(h.pushed)
	h.own = 0
}

// After longestFlightSeconds a hammer is put at caughtMM, out of any string's reach.
const longestFlightSeconds, caughtMM = 0.03, -1e3

// Step advances by one sample. It takes the displacement that the string would have at the
// strike point if let alone, and returns what to add to the wave that leaves for the bridge.
func (h *Hammer) Step(free float64) float64 {
	if !h.placed {
		h.position, h.free, h.placed = free+h.own, free, true
	}
	mask, whole := len(h.pushed)-1, int(h.echo)
	part, drift := h.echo-float64(whole), (free-h.free)/float64(h.substeps)
	for range h.substeps {
		pushed := h.pushed[h.now&mask]
		h.now++
		echo := (1-part)*h.pushed[(h.now-whole)&mask] + part*h.pushed[(h.now-whole-1)&mask]
		h.Force = 0
		squeeze := h.position - h.free - h.own
		if squeeze > 0 {
			// Stulov et al. 2012, Eq. 5 for a short memory: F = Q0 (u^p + alpha d(u^p)/dt). The force
			// slows the squeeze within the step, so it is solved for implicitly.
			closing := h.Speed - (drift+pushed-echo-h.own)/h.step
			spring := h.strikeFelt * math.Exp(h.power*math.Log(squeeze))
			drag := spring * h.power / squeeze * (h.lag + h.step/2)
			h.Force = max((spring+drag*closing)/(1+drag*(h.yield+h.step/(2*h.strikeMass))), 0)
			h.clear = 0
		}
		slowing := h.Force * h.step / h.strikeMass
		h.position += (h.Speed - slowing/2) * h.step
		h.Speed -= slowing
		pushed += h.Force * h.yield * h.step
		h.pushed[h.now&mask], h.own, h.free = pushed, pushed-echo, h.free+drift
		h.clear++
	}
	h.flown += h.substeps
	if float64(h.flown)*h.step > longestFlightSeconds { // the back check catches a hammer that the string has not thrown
		h.position, h.Speed = caughtMM, -1
	}
	return h.own
}

// clearSeconds after its echo, a string is taken not to catch up with the hammer again.
const clearSeconds = 0.0005

// Done reports that the hammer has left for good, and its last wave is on its way.
func (h *Hammer) Done() bool {
	return h.Speed < 0 && float64(h.clear) > h.echo+2+clearSeconds/h.step
}
