package modal

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// A heard mode follows one of the string's own partials, or else one of these classes.
const (
	upperClass  = feltPartials + iota // higher partials and phantoms, which lose whenever the felt is touched
	ringClass                         // modes of the body that the string keeps ringing
	knockClass                        // and those that die by themselves
	fadingClass                       // retired modes that make room for others
	classes
)

const (
	// knockDBPerSecond is the decay from which a mode of the body belongs to the knock.
	knockDBPerSecond = 80
	// smoothing is the share of what the string has lost that the heard modes lose in a tick.
	// It spreads the collisions, one in each period, into an even decay.
	smoothing = 0.3
	// Collisions feed a weak partial from the others, up to fedShare of the tone's power and by at most mostFed.
	fedShare, mostFed = 0.02, 8
	// A heard mode's gain over a tick stays within these.
	leastGain, mostGain = 0.5, 1.15
	// A gain within settled of 1 has caught up with the collisions.
	settled = 1e-5
	// What is left of a tone after oldSeconds lies far under hearing, and loses oldDBPerSecond more, so that every tone ends.
	oldSeconds, oldDBPerSecond = 90, 3
	// shedDBPerSecond fades out a key when time is short, or a group when room is.
	shedDBPerSecond = 500
)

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

// damper does to the modes that are heard what its collisions and its felt do to the string's own partials.
type damper struct {
	collisions
	clock   *clock
	mostFed [feltPartials]float32

	passed  [feltPartials + 1]float32 // how much of what the collisions have left of each class is heard so far
	held    [feltPartials]float32     // the size of each class at the last strike, against that strike alone
	most    [feltPartials + 1]float32 // that may be left of each, or each strike would feed the last one's gain again
	ticks   int                       // since the last strike
	shed    bool
	muffled bool // a strike's felt has set the gains
	touched bool // and likewise the damper

	nepers   [classes]float32 // that each gains in a frame
	sustain  float32
	feltWas  float64
	ringGain float32 // of the noise, in this tick
}

func (d *damper) init(c *clock, s *stiffString) {
	d.clock = c
	d.collisions.init(c.tickFrames()/c.rate, s)
	d.nepers[fadingClass] = float32(-shedDBPerSecond * dsp.NepersPerDB / c.rate)
}

func (d *damper) regulate(plan *stringing.Key, t engine.Tuning) {
	s := d.string
	d.collisions.regulate(plan, t)
	total := 0.0
	for _, power := range s.heard {
		total += power
	}
	for i := range s.count {
		d.mostFed[i] = float32(dsp.Clamp(math.Sqrt(fedShare*total/(s.heard[i]+1e-30)), 1, mostFed))
	}
	d.most[upperClass] = 1
}

// struck starts again after a strike at a frame, whose felt leaves a share of the tone by the next tick.
func (d *damper) struck(kept float64, frame int, woken bool) {
	for i, held := range d.held {
		d.held[i] = 1
		if !woken {
			d.held[i] = float32(math.Hypot(1, kept*float64(held*d.passed[i])))
		}
		d.most[i] = max(d.mostFed[i]/d.held[i], 1)
	}
	d.ticks = 0
	d.shed = false
	d.muffled = true
	d.ringGain = 1
	nepers := float32(math.Log(kept) / (d.clock.tickFrames() - float64(frame)))
	for class := range fadingClass {
		d.nepers[class] = nepers
	}
	for i := range d.left {
		d.left[i], d.passed[i] = 1, 1
	}
}

// tick acts for the coming blocks, and reports whether the gains have changed.
func (d *damper) tick(gesture *engine.Gesture, key int) (changed bool) {
	now := &gesture.Dampers[key]
	felt := float64(now.FeltDBPerSecond)
	d.ticks++
	if float64(d.ticks)*d.seconds > oldSeconds {
		felt += oldDBPerSecond
	}
	if d.shed {
		felt += shedDBPerSecond
	}
	touches := now.Grip > 0 && d.collide(now, d.clock.seconds(0))
	changed = touches || d.touched || d.muffled || felt != d.feltWas || float32(gesture.Sustain) != d.sustain
	if !changed {
		return false
	}
	d.touched, d.muffled, d.feltWas, d.sustain = false, false, felt, float32(gesture.Sustain)
	perSample, feltGain := float32(1/d.clock.tickFrames()), float32(dsp.Gain(-felt*d.seconds))
	var gains [feltPartials + 1]float32
	for class := range gains {
		own := class
		if class >= d.string.count {
			own = upperClass
		}
		keep := dsp.Clamp(1+smoothing*(dsp.Clamp(d.left[own], 0, d.most[own])/d.passed[class]-1), leastGain, mostGain)
		gains[class], d.passed[class] = keep, d.passed[class]*keep
		if d.passed[class] < tiny {
			d.passed[class] = tiny
		}
		d.touched = d.touched || keep > 1+settled || keep < 1-settled
		d.nepers[class] = logNearOne(keep*feltGain) * perSample
	}
	var lowest float32
	for _, keep := range gains[:ringPartials] {
		lowest += keep / ringPartials
	}
	d.ringGain = min(lowest, 1) * feltGain
	d.nepers[ringClass], d.nepers[knockClass] = logNearOne(d.ringGain)*perSample, 0
	return true
}

// ringPartials are those whose loss the body's slow ring follows.
const ringPartials = 4

// logNearOne is within 4% of the logarithm from 0.5 to 2.
func logNearOne(x float32) float32 { return 2 * (x - 1) / (x + 1) }
