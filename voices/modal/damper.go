package modal

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// A heard mode follows one of the string's own partials, or else one of these classes.
const (
	upperClass = feltPartials + iota // higher partials and phantoms, which lose whenever the felt is touched
	ringClass                        // modes of the body that the string keeps ringing
	knockClass                       // and those that die by themselves
	classes
)

const (
	// knockDBPerSecond is the decay from which a mode of the body belongs to the knock.
	knockDBPerSecond = 80
	// A tick has collisionSteps, of three unequal lengths, so that no pitch is always met at one phase.
	collisionSteps = 12
	// smoothing is the share of what the string has lost that the heard modes lose in a tick.
	// It spreads the collisions, one in each period, into an even decay.
	smoothing = 0.3
	// Collisions feed a weak partial from the others, up to fedShare of the tone's power and by at most mostFed.
	fedShare, mostFed = 0.02, 8
	// A heard mode's gain over a tick stays within these.
	leastKeep, mostKeep = 0.5, 1.15
	// shedDBPerSecond fades a key out when time is short.
	shedDBPerSecond = 500
)

var stepShares = [3]float64{0.2360680, 0.3183099, 0.4456221}

func classOf(l *voicedLine, m *stringing.Mode) uint8 {
	switch {
	case l.kind == body && m.DBPerSecond >= knockDBPerSecond:
		return knockClass
	case l.kind == body:
		return ringClass
	case l.kind == partial && l.Place >= 1 && l.Place <= feltPartials:
		return uint8(l.Place - 1)
	}
	return upperClass
}

// damper meets the string at its two edges (Stulov et al. 2012). Wherever the string rises above
// it, the felt resists its motion. What that does to each of the string's partials is then done to the heard ones.
type damper struct {
	string *stiffString
	clock  *clock
	shapes [2][feltPartials]float64
	// speeds and pushes are each edge's shape times, and over, each partial's angular frequency. Give is the sum of its squares.
	speeds, pushes [2][feltPartials]float64
	give           [2]float64
	turns          [len(stepShares)][feltPartials]complex128
	fading         [feltPartials]float64 // over a tick, with no damper
	mostFed        [feltPartials]float64
	drag           float64 // in 1/s, at a grip of 1
	seconds        float64 // of a tick

	wait         int                       // blocks until the next tick
	left, passed [feltPartials + 1]float64 // what the collisions have left of each class, and how much of that is heard so far
	held         [feltPartials]float64     // the size of each class at the last strike, against that strike alone
	shed         bool
	muffled      bool // a strike's felt has set the keeps
	touched      bool // and likewise the damper

	nepers   [classes]float32 // that each gains in a frame
	sustain  float32
	feltWas  float64
	ringKeep float32 // of the noise, in this tick
}

func (d *damper) build(plan *stringing.Key, t engine.Tuning, c *clock, s *stiffString) {
	d.string, d.clock, d.seconds = s, c, c.tickFrames()/c.rate
	d.drag = 8 * t.F0() * stringing.DamperSoftness(t.FirstHz)
	total := 0.0
	for _, power := range s.heard {
		total += power
	}
	for i := range s.count {
		n := float64(i + 1)
		d.shapes[0][i], d.shapes[1][i] = math.Sin(n*math.Pi*plan.DamperFrom), math.Sin(n*math.Pi*plan.DamperTo)
		for edge := range d.shapes {
			shape, omega := d.shapes[edge][i], imag(s.poles[i])
			d.speeds[edge][i], d.pushes[edge][i], d.give[edge] = shape*omega, shape/omega, d.give[edge]+shape*shape
		}
		for step, share := range stepShares {
			d.turns[step][i] = cmplx.Exp(s.poles[i] * complex(d.stepSeconds(share), 0))
		}
		d.fading[i] = math.Exp(real(s.poles[i]) * d.seconds)
		d.mostFed[i] = dsp.Clamp(math.Sqrt(fedShare*total/(s.heard[i]+1e-30)), 1, mostFed)
	}
}

func (d *damper) stepSeconds(share float64) float64 {
	return share * d.seconds * float64(len(stepShares)) / collisionSteps
}

// struck starts again after a strike at a frame, whose felt leaves a share of the tone by the next tick.
func (d *damper) struck(kept float64, frame int, woken bool) {
	for i, held := range d.held {
		if d.held[i] = 1; !woken {
			d.held[i] = math.Hypot(1, kept*held*d.passed[i])
		}
	}
	d.wait, d.shed, d.muffled, d.ringKeep = d.clock.every, false, true, 1
	nepers := float32(math.Log(kept) / (d.clock.tickFrames() - float64(frame)))
	for class := range d.nepers {
		d.nepers[class] = nepers
	}
	for i := range d.left {
		d.left[i], d.passed[i] = 1, 1
	}
}

// tick acts for the coming blocks, and reports whether the keeps have changed.
func (d *damper) tick(gesture *engine.Gesture, key int) (changed bool) {
	now := &gesture.Dampers[key]
	felt := float64(now.FeltDBPerSecond)
	if d.wait = d.clock.every; d.shed {
		felt += shedDBPerSecond
	}
	touches := now.Grip > 0 && d.collide(now)
	changed = touches || d.touched || d.muffled || felt != d.feltWas || float32(gesture.Sustain) != d.sustain
	if !changed {
		return false
	}
	d.touched, d.muffled, d.feltWas, d.sustain = false, false, felt, float32(gesture.Sustain)
	perSample, feltKeep, lowest := 1/d.clock.tickFrames(), dsp.Gain(-felt*d.seconds), 0.0
	for class := range d.left {
		own := class
		if class >= d.string.count {
			own = upperClass
		}
		want := d.left[own]
		if own < upperClass {
			want = min(want, max(d.mostFed[own]/d.held[own], 1)) // or each strike would feed the last one's gain again
		}
		keep := dsp.Clamp(1+smoothing*(want/d.passed[class]-1), leastKeep, mostKeep)
		d.passed[class] = max(d.passed[class]*keep, 1e-30)
		d.touched = d.touched || math.Abs(keep-1) > 1e-5
		d.nepers[class] = float32(logNearOne(keep*feltKeep) * perSample)
		if class < ringPartials {
			lowest += keep / ringPartials
		}
	}
	d.ringKeep = float32(min(lowest, 1) * feltKeep)
	d.nepers[ringClass], d.nepers[knockClass] = float32(logNearOne(float64(d.ringKeep))*perSample), 0
	return true
}

// ringPartials are those whose loss the body's slow ring follows.
const ringPartials = 4

// logNearOne is within 4% of the logarithm from 0.5 to 2.
func logNearOne(x float64) float64 { return 2 * (x - 1) / (x + 1) }

// collide moves the string through one tick under the damper, and reports whether they have met.
func (d *damper) collide(felt *engine.Damper) bool {
	s, height := d.string, float64(felt.HeightMM)
	now := d.clock.seconds(0)
	if now-s.at > d.seconds/simd.Frames {
		s.advance(now)
	}
	var before [feltPartials]float64
	reach, feltKeep := 0.0, dsp.QuickGain(-float64(felt.FeltDBPerSecond)*d.seconds)
	for i, state := range s.state[:s.count] {
		before[i] = math.Sqrt(dsp.Power(state))
		reach += before[i] * max(math.Abs(d.shapes[0][i]), math.Abs(d.shapes[1][i]))
	}
	if s.at += d.seconds; reach <= height {
		for i := range s.count { // no phase matters until they meet again
			s.state[i] *= complex(d.fading[i]*feltKeep, 0)
		}
		return false
	}
	contact := 0.0
	for step := range collisionSteps {
		turns, seconds := &d.turns[step%len(stepShares)], d.stepSeconds(stepShares[step%len(stepShares)])
		var near, far float64
		for i, x := range s.state[:s.count] {
			x *= turns[i]
			s.state[i], near, far = x, near+d.shapes[0][i]*imag(x), far+d.shapes[1][i]*imag(x)
		}
		for edge, mm := range [2]float64{near, far} {
			if mm > height {
				d.resist(edge, d.drag*float64(felt.Grip)*seconds)
				contact += seconds
			}
		}
	}
	for i := range s.count {
		d.left[i] *= math.Sqrt(dsp.Power(s.state[i])) / (before[i]*d.fading[i] + 1e-30)
		s.state[i] *= complex(feltKeep, 0)
	}
	// A high partial's shape has a mean square of a half, and its speed carries half its energy.
	d.left[upperClass] /= 1 + d.drag*float64(felt.Grip)*contact/4
	return contact > 0
}

// resist slows the string at one edge. It is solved implicitly, so it can never add energy.
func (d *damper) resist(edge int, drag float64) {
	state, speeds, pushes := d.string.state[:d.string.count], &d.speeds[edge], &d.pushes[edge]
	speed := 0.0
	for i, x := range state {
		speed += speeds[i] * real(x)
	}
	push := drag * speed / (1 + drag*d.give[edge]/2)
	for i, x := range state {
		state[i] = complex(real(x)-push*pushes[i], imag(x))
	}
}
