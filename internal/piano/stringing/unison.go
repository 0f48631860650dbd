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
type Lane struct{ Cents, Coupling, Struck, Stiffer float64 }

// sidewaysCoupling is so weak that the sideways motion is left as the aftersound.
const sidewaysCoupling = 0.1

var (
	// mistunings place the lanes of one, two and three strings, in shares of UnisonCents. No two beat alike.
	mistunings = [...][simd.QuadLanes]float64{{0, 0, 0, 0.4}, {-0.5, 0.5, 0, 0.1}, {0.08, -0.5, 0.45, -0.1}}
	// unevenBlow starts the strings a little apart, so that even a true unison has an aftersound.
	unevenBlow = [...]float64{1, 0.96, 1.04}
)

// stiffer is each lane's share of unevenStiffness.
var stiffer = [simd.QuadLanes]float64{0, 0.5, 0.2, 1}

// Lanes are the key's waveguides. A hammer never meets its strings quite evenly.
func (k *Key) Lanes() (lanes [simd.QuadLanes]Lane) {
	places := mistunings[k.Strings-1]
	for i := range k.Strings {
		lanes[i] = Lane{places[i] * k.UnisonCents, 1, unevenBlow[i], 0}
	}
	lanes[SidewaysLane] = Lane{places[SidewaysLane] * k.UnisonCents, sidewaysCoupling, k.Sideways, 0}
	for i := range lanes {
		lanes[i].Stiffer = stiffer[i]
	}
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

// freshFelt is the stiffness of the felt beside the grooves, against that in them.
const freshFelt = 0.4

// softSlowing is the share of the hammer's speed that the una corda takes away.
const softSlowing = 0.15

// SoftSpeed is what the una corda multiplies the hammer's speed by.
func SoftSpeed(soft float64) float64 { return 1 - softSlowing*soft }

// SoftFelt is what the una corda multiplies the felt's stiffness by: it brings up felt that is less used.
func SoftFelt(soft float64) float64 { return math.Pow(freshFelt, soft) }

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

const (
	// A whole tone decays about as typicalPartial does, with the little that the bridge still takes late on.
	typicalPartial, lateBridgeShare, mostLateDBPerSecond = 1.5, 0.15, 2
	// The pedal undoes at most mostHandedBack of Loss[0], so that every string still dies.
	mostHandedBack = 0.85
)

// PedalLoss is the change in Loss[0] that gives the key its PedalSustain. The open strings hand
// back some of what they take, which a feed-forward resonance cannot do.
func (k *Key) PedalLoss(t piano.Tuning) float64 {
	overall := k.LossAt(typicalPartial*t.FirstHz) + min(lateBridgeShare*k.Bridge, mostLateDBPerSecond)
	return max(overall*(1/k.PedalSustain-1), -mostHandedBack*k.Loss[0])
}

// G3's damper takes g3Softness. With softnessPower under 1, higher strings still stop sooner.
const g3Hz, g3Softness, softnessPower = 196, 0.09, 0.55

// DamperSoftness is the share of an overshoot that a damper takes out of each wave. A short string
// meets its damper more often, and must lose less each time.
func DamperSoftness(firstHz float64) float64 {
	return g3Softness * math.Pow(g3Hz/firstHz, softnessPower)
}

// Unison is one key's strings as filters. A loop is Delay samples, then its sections and gain.
type Unison struct {
	Delay    int
	Sections int
	// Loop has each lane's sections: its tuning, its loss, and then its stiffness.
	Loop     [simd.QuadLanes][simd.LoopSections]simd.Coefficients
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

// deepestShelfDB is the most that one loss filter takes in a round trip.
const deepestShelfDB = 24

func (k *Key) loop(t piano.Tuning, rate float64) (l loop) {
	for i, hz := range LossHz { // unwarped, so that the loss below the corner is the same at any rate
		l.shelves[i] = dsp.Shelf(math.Atan(math.Pi*hz/rate)*rate/math.Pi, -min(k.Loss[i+1]*t.RoundTripSeconds(1), deepestShelfDB), rate)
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
	movePoles(moved[:0], design.poles, ratio)
	l, omega, shortest := k.loop(t, rate), dsp.Omega(t.FirstHz, rate), k.shortest(t, rate)
	for count := len(design.poles); ; count-- { // the shortest strings give up stiffness to reach their pitch
		stiff := stiffness{poles: moved[:count]}
		samples := (2*math.Pi - l.lag(omega) - stiff.lag(omega)) / omega
		stiff.delay = max(int(samples-0.5), shortest)
		if samples-float64(stiff.delay) > leastFraction || count == 0 {
			return k.assemble(t, rate, &l, &stiff)
		}
	}
}

// movePoles appends the poles of a stiffness that is moved in frequency by a ratio.
func movePoles(to, poles []pole, ratio float64) []pole {
	for _, p := range poles {
		to = append(to, pole{math.Pow(p.radius, ratio), p.angle * ratio})
	}
	return to
}

// No two strings, nor a string's two directions of motion, are quite equally stiff. So their high partials
// drift apart and beat, though the first are in tune. This is the share by which they differ, by pitch.
var unevenStiffness = dsp.Curve{{260, 0.005}, {520, 0}}

// leastFraction of a sample is what a tuning filter can still delay by.
const leastFraction = 0.05

func (k *Key) assemble(t piano.Tuning, rate float64, l *loop, stiff *stiffness) Unison {
	u := Unison{Period: rate / t.FirstHz, Delay: stiff.delay, Sections: 2 + len(stiff.poles)}
	for i, filter := range l.bridge {
		u.Bridge[i] = filter.Lane()
	}
	omega := dsp.Omega(t.FirstHz, rate)
	for i, lane := range k.Lanes() {
		var moved [simd.LoopSections]pole
		own, loop := stiffness{poles: movePoles(moved[:0], stiff.poles, 1+lane.Stiffer*unevenStiffness.At(t.FirstHz))}, &u.Loop[i]
		at := omega * dsp.Ratio(lane.Cents)
		rest := (2*math.Pi-l.lag(at)-own.lag(at))/at - float64(u.Delay)
		for s := range loop {
			loop[s] = simd.Through
		}
		u.Coupling[i], loop[0], loop[1] = float32(lane.Coupling), dsp.Delay(max(rest, leastFraction), at).Then(l.shelves[0]).Lane(), l.shelves[1].Then(l.shelves[2]).Lane()
		for s, p := range own.poles {
			loop[2+s] = dsp.Allpass(p.radius, p.angle).Lane()
		}
	}
	return u
}

const (
	// mostBridgeDB is the most that the bridge takes in a round trip.
	mostBridgeDB = 4
	// A partial under highestPromptHz has a band of its own, promptWidth of the fundamental wide, which spares the next.
	highestPromptHz, promptWidth = 16000, 0.25
)

// bridge is the coupling filter, as parallel parts: a plain resistance, and a band for each
// low partial, where a real soundboard yields more or less than on average.
func (k *Key) bridge(t piano.Tuning, holds, rate float64) (parts [BridgePartials + 1]dsp.Biquad) {
	// Van Duyne and Smith 1995, Eq. 12, from the loss of one string that holds the bridge alone.
	coupling := func(dbPerSecond float64) float64 {
		alone := dsp.Gain(-min(dbPerSecond*t.RoundTripSeconds(1), mostBridgeDB) / holds)
		return 2 * (1 - alone) / ((1 + holds) + (1-holds)*alone)
	}
	parts[0].B0 = coupling(k.Bridge)
	for i, ratio := range k.Prompt {
		hz := t.PartialHz(float64(i + 1))
		if hz < highestPromptHz {
			parts[1+i] = dsp.Bandpass(hz, promptWidth*t.F0(), rate).Mix(0, coupling(k.Bridge*ratio)-parts[0].B0)
		}
	}
	return parts
}
