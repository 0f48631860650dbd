package stringing

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// SidewaysLane is the waveguide, after the strings', for their motion along the soundboard.
// That is heard in full, but moves the bridge so little that it outlasts the rest.
const SidewaysLane = simd.QuadLanes - 1

// Lane is one waveguide of a unison. One that is not used has no coupling.
type Lane struct{ Cents, Coupling, Struck float64 }

// Lanes are the key's waveguides. A hammer never meets its strings quite evenly.
func (k *Key) Lanes() (lanes [simd.QuadLanes]Lane) {
	places := [...][simd.QuadLanes]float64{{0, 0, 0, 0.4}, {-0.5, 0.5, 0, 0.1}, {0.08, -0.5, 0.45, -0.1}}[k.Strings-1]
	for i := range k.Strings {
		lanes[i] = Lane{places[i] * k.UnisonCents, 1, [...]float64{1, 0.96, 1.04}[i]}
	}
	lanes[SidewaysLane] = Lane{places[SidewaysLane] * k.UnisonCents, 0.1, k.Sideways}
	return lanes
}

// Struck is each lane's share of a blow, and how many strings that makes. The una corda, from 0
// to 1, slides the hammer off one string.
func (k *Key) Struck(soft float64) (shares simd.Quad, strings float64) {
	for i, lane := range k.Lanes() {
		shares[i] = float32(lane.Struck)
	}
	if k.Strings == 1 {
		return shares, 1
	}
	shares[k.Strings-1] *= float32(1 - soft)
	return shares, float64(k.Strings) - soft
}

// SoftFelt is what the una corda multiplies the felt's stiffness by: it brings up felt that is less used.
func SoftFelt(soft float64) float64 { return math.Pow(0.4, soft) }

// BridgeAt is partial n's decay into the bridge while the strings move together, in dB/s.
func (k *Key) BridgeAt(n int) float64 {
	if n <= len(k.Prompt) {
		return k.Bridge * k.Prompt[n-1]
	}
	return k.Bridge
}

// LossHz are the corners of Key.Loss after its first.
var LossHz = [3]float64{500, 2000, 8000}

// LossAt is the string's own decay at a frequency, in dB/s.
func (k *Key) LossAt(hz float64) float64 {
	loss := k.Loss[0]
	for i, corner := range LossHz {
		loss += k.Loss[i+1] * hz * hz / (hz*hz + corner*corner)
	}
	return loss
}

// PedalLoss is the change in Loss[0] that gives the key its PedalSustain. The open strings hand
// back some of what they take, which a feed-forward resonance cannot do.
func (k *Key) PedalLoss(t piano.Tuning) float64 {
	overall := k.LossAt(1.5*t.FirstHz) + min(0.15*k.Bridge, 2)
	return max(overall*(1/k.PedalSustain-1), -0.85*k.Loss[0])
}

// DamperSoftness is the share of an overshoot that a damper takes out of each wave. A short string
// meets its damper more often, and must lose less each time.
func DamperSoftness(firstHz float64) float64 { return 0.09 * math.Pow(196/firstHz, 0.55) }

// Unison is one key's strings as filters. A loop is Delay samples, then its sections and gain.
type Unison struct {
	Delay    int
	Sections int
	// Tuning is the first section, for each lane; Loop holds the others, which all lanes share.
	Tuning   [simd.QuadLanes]simd.Coefficients
	Loop     [simd.LoopSections - 1]simd.Coefficients
	Bridge   [BridgePartials + 1]simd.Coefficients
	Coupling simd.Quad
	// Period is the samples in a round trip at the first partial.
	Period float64

	poles []pole // of the stiffness
}

// undampedHz is the pitch above which a delay line need not have room for a whole damper.
const undampedHz = 1500

// loop is the filters of a unison, all but its stiffness and tuning.
type loop struct {
	shelves [3]dsp.Biquad
	bridge  [BridgePartials + 1]dsp.Biquad
	holds   float64
}

func (k *Key) loop(t piano.Tuning, rate float64) (l loop) {
	for i, hz := range LossHz { // unwarped, so that the loss below the corner is the same at any rate
		l.shelves[i] = dsp.Shelf(math.Atan(math.Pi*hz/rate)*rate/math.Pi, -min(k.Loss[i+1]*t.RoundTripSeconds(1), 24), rate)
	}
	for _, lane := range k.Lanes() {
		l.holds += lane.Coupling * lane.Coupling
	}
	l.bridge = k.bridge(t, l.holds, rate)
	return l
}

func (l *loop) lag(omega float64) float64 {
	delay, yield := cmplx.Rect(1, -omega), complex(0, 0)
	for _, filter := range l.bridge {
		yield += filter.AtDelay(delay)
	}
	// The strings move together for only part of the tone, so half of the bridge's pull counts.
	return -cmplx.Phase(l.shelves[0].AtDelay(delay) * l.shelves[1].AtDelay(delay) * l.shelves[2].AtDelay(delay) * (1 - complex(l.holds/2, 0)*yield))
}

// shortest is the delay line that has just room for hammer and damper.
func (k *Key) shortest(t piano.Tuning, rate float64) int {
	span := k.DamperTo
	if t.FirstHz > undampedHz {
		span = k.StrikeAt
	}
	return int(span*(rate/t.FirstHz)) + 1 + simd.StringStep
}

// Design makes a key's filters, with at most so many sections for the stiffness.
func (k *Key) Design(t piano.Tuning, rate float64, stiffSections int) Unison {
	l := k.loop(t, rate)
	stiff := fitStiffness(t, rate, stiffSections, k.shortest(t, rate), l.lag)
	u := k.assemble(t, rate, &l, &stiff)
	u.poles = stiff.poles
	return u
}

// Retune is a design moved by a ratio to a nearby tuning. It is quick, and safe in the callback.
func (k *Key) Retune(design *Unison, ratio float64, t piano.Tuning, rate float64) Unison {
	var moved [simd.LoopSections]pole
	for i, p := range design.poles {
		moved[i] = pole{math.Pow(p.radius, ratio), p.angle * ratio}
	}
	l, omega, shortest := k.loop(t, rate), dsp.Omega(t.FirstHz, rate), k.shortest(t, rate)
	for count := len(design.poles); ; count-- { // the shortest strings give up stiffness to reach their pitch
		stiff := stiffness{poles: moved[:count]}
		samples := (2*math.Pi - l.lag(omega) - stiff.lag(omega)) / omega
		if stiff.delay = max(int(samples-0.5), shortest); samples-float64(stiff.delay) > leastFraction || count == 0 {
			return k.assemble(t, rate, &l, &stiff)
		}
	}
}

// leastFraction of a sample is what a tuning filter can still delay by.
const leastFraction = 0.05

func (k *Key) assemble(t piano.Tuning, rate float64, l *loop, stiff *stiffness) Unison {
	u := Unison{Period: rate / t.FirstHz, Delay: stiff.delay, Sections: 2 + len(stiff.poles)}
	for i, filter := range l.bridge {
		u.Bridge[i] = filter.Lane()
	}
	u.Loop[0] = l.shelves[1].Then(l.shelves[2]).Lane()
	for i := range u.Loop[1:] {
		u.Loop[1+i] = simd.Through
	}
	for i, p := range stiff.poles {
		u.Loop[1+i] = dsp.Allpass(p.radius, p.angle).Lane()
	}
	omega := dsp.Omega(t.FirstHz, rate)
	for i, lane := range k.Lanes() {
		at := omega * dsp.Ratio(lane.Cents)
		rest := (2*math.Pi-l.lag(at)-stiff.lag(at))/at - float64(u.Delay)
		u.Coupling[i], u.Tuning[i] = float32(lane.Coupling), dsp.Delay(max(rest, leastFraction), at).Then(l.shelves[0]).Lane()
	}
	return u
}

// bridge is the coupling filter, as parallel parts: a plain resistance, and a band for each
// low partial, where a real soundboard yields more or less than on average.
func (k *Key) bridge(t piano.Tuning, holds, rate float64) (parts [BridgePartials + 1]dsp.Biquad) {
	// Van Duyne and Smith 1995, Eq. 12, from the loss of one string that holds the bridge alone.
	coupling := func(dbPerSecond float64) float64 {
		alone := dsp.Gain(-min(dbPerSecond*t.RoundTripSeconds(1), 4) / holds)
		return 2 * (1 - alone) / ((1 + holds) + (1-holds)*alone)
	}
	parts[0].B0 = coupling(k.Bridge)
	for i, ratio := range k.Prompt {
		if hz := t.PartialHz(float64(i + 1)); hz < 16000 {
			parts[1+i] = dsp.Bandpass(hz, 0.25*t.F0(), rate).Mix(0, coupling(k.Bridge*ratio)-parts[0].B0)
		}
	}
	return parts
}
