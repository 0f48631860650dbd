package commuted

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/stringbank"
)

// These are the shares of the hammer's momentum in its first push, and in those that the waves
// from the agraffe bring (Van Duyne and Smith 1995, Fig. 4).
const firstPulse, secondPulse, thirdPulse = 0.6, 0.3, 0.1

var pulses = [...]float32{firstPulse, secondPulse, thirdPulse}

// hammer is the linear hammer filter: a lowpass for the felt and the mass, several pulses, and the
// comb of the strike point. Its output is a wave of displacement in mm, for an input of size 1 at
// the usual velocity.
type hammer struct {
	away              int // the strike point's age in the delay line
	plan              *stringing.Key
	impedance, rate   float64
	push              float32 // mm
	lowpass           dsp.Biquad
	s1, s2, travelled float64
	echo              int       // samples to the agraffe and back
	ring              []float32 // a ring buffer of how far the pulse has moved the string
	now               int
}

func newHammer(ks *stringbank.KeyStrings, rate float64) hammer {
	h := hammer{plan: &ks.Plan, impedance: ks.Plan.Impedance(ks.Tuning), rate: rate}
	h.place(ks)
	h.ring = make([]float32, 2<<int(math.Log2(float64(len(pulses))*(stringing.Slack*float64(h.echo)+1))))
	// The hammer leaves the string at this share of the speed at which it came.
	const rebound = 0.5
	h.push = float32((1 + rebound) * h.massOnString() * stringing.Speed(stringing.UsualVelocity) / (2 * h.impedance))
	return h
}

func (h *hammer) place(ks *stringbank.KeyStrings) {
	h.away = ks.StrikeAge()
	h.echo = max(int(math.Round(ks.Plan.StrikeAt*ks.Period)), 1)
}

func (h *hammer) massOnString() float64 { return h.plan.HammerG * 1e-6 / float64(h.plan.Strings) }

func (h *hammer) rest() {
	clear(h.ring)
	h.s1, h.s2, h.travelled = 0, 0, 0
}

// throw takes the felt as a plain spring, as stiff as it is when it moves the string at the
// hammer's speed. So a hard blow is a bright one.
func (h *hammer) throw(velocity, soft float64) {
	force := 2 * h.impedance * stringing.Speed(velocity)
	stiffness := force / math.Pow(force/(h.plan.Felt*stringing.SoftFelt(soft)), 1/h.plan.FeltPower)
	// Van Duyne and Smith 1995, Eq. 9, by the bilinear transform.
	c, damping, spring := 2*h.rate, stiffness/(2*h.impedance), stiffness/h.massOnString()
	size := c*c + damping*c + spring
	h.lowpass = dsp.Biquad{B0: spring / size, B1: 2 * spring / size, B2: spring / size, A1: 2 * (spring - c*c) / size, A2: (c*c - damping*c + spring) / size}
}

// filter adds what it makes of some samples to the strings that are struck.
func (h *hammer) filter(samples []float32, strings []simd.Quad, struck *simd.Quad) {
	q, s1, s2, travelled := &h.lowpass, h.s1, h.s2, h.travelled
	ring, mask, now, echo := h.ring, len(h.ring)-1, h.now, h.echo
	strings = strings[:len(samples)]
	for t, x := range samples {
		in := float64(h.push * x)
		y := s1 + q.B0*in
		s1, s2 = s2+q.B1*in-q.A1*y, q.B2*in-q.A2*y
		travelled += y
		now++
		ring[now&mask] = float32(travelled)
		wave := firstPulse*float32(travelled) + (secondPulse-firstPulse)*ring[(now-echo)&mask] +
			(thirdPulse-secondPulse)*ring[(now-2*echo)&mask] - thirdPulse*ring[(now-3*echo)&mask]
		s := &strings[t]
		s[0], s[1], s[2], s[3] = s[0]+wave*struck[0], s[1]+wave*struck[1], s[2]+wave*struck[2], s[3]+wave*struck[3]
	}
	h.s1, h.s2, h.travelled, h.now = s1, s2, travelled, now
}

// pulsesAt is the gain of all but the lowpass, at omega radians per sample.
func (h *hammer) pulsesAt(omega float64) float64 {
	echo, train := cmplx.Rect(1, -omega*float64(h.echo)), complex(0, 0)
	for _, pulse := range pulses {
		train = train*echo + complex(float64(pulse), 0)
	}
	return float64(h.push) * cmplx.Abs(train*(1-echo)/(1-cmplx.Rect(1, -omega)))
}
