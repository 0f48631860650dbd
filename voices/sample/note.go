package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/simd"
	"github.com/aliquot-piano/aliquot/internal/stringing"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	// quiet is the level at which a note has ended.
	quiet = 5e-6
	// A loop that would ring for ever starts to die after endlessSeconds, by endlessNepers a second.
	endlessSeconds, endlessNepers = 20, 0.25
	// listenSeconds is longer than the period of the lowest string.
	listenSeconds = 0.04
	// glideSeconds smooths the steps of a controller, and sweepBlocks is how often a swept filter moves.
	glideSeconds, sweepBlocks = 0.005, 8
	// The una corda lowers a sample by softDB, and its upper partials by as much again.
	softDB = 3
)

// note is one sample that is playing.
type note struct {
	touch
	tape    tape
	filters filters
	damping damping

	key, serial, changes int
	damped               bool // it is a string's tone
	stopping, stolen     bool
	released             bool
	cents                float64

	age, blocks     int // frames since its start, which is negative before it
	amp, sweep      envelope
	sweepCents      float64
	trim            float64 // the gain that no controller moves
	fade, fadeKeep  float64
	size            float64       // of envelope, damper and fade together
	wanted, image   [2][2]float64 // what the controllers ask for, and what they have reached
	mix             [2][2]float32
	level, peak, up float32 // the sample's own: lately, at its loudest, and in this stretch
}

func newNote() *note {
	return &note{tape: tape{left: simd.Make[float32](windowFrames), right: simd.Make[float32](windowFrames)}}
}

func (n *note) start(v *voice, t touch, e event, gain float64) {
	*n = note{
		touch: t, tape: n.tape, key: max(e.key, 0), serial: v.serial, damped: t.Struck(), trim: gain, fade: 1, fadeKeep: 1, size: 1,
		amp: newEnvelope(&t, samples.AmpEnvelope), sweep: newEnvelope(&t, samples.FilterEnvelope), sweepCents: t.value(samples.FilterDepth),
		age: -e.frame - int(dsp.Clamp(t.value(samples.Delay), 0, 100)*v.rate), damping: damping{gain: 1, tilt: 1},
	}
	if k := &v.keys[n.key]; n.damped {
		n.cents, n.damping.swingMM = k.cents, k.felt.swingPerMMPS*stringing.Speed(e.velocity)
		if !t.hearsSoftPedal() {
			n.damping.tilt = dsp.Gain(-softDB * e.soft)
			n.trim *= n.damping.tilt
		}
	}
	n.tape.start(t.zone, v.sincs, int64(t.value(samples.Offset)), -n.age%simd.Frames, t.ratio(n.cents, v.rate))
	n.set(v)
	n.image = n.wanted
	n.mix = n.nextMix()
}

func (t *touch) hearsSoftPedal() bool {
	for _, g := range t.Gates {
		if g.Control == ccSoft {
			return true
		}
	}
	return false
}

// set follows the controllers.
func (n *note) set(v *voice) {
	gain := n.trim * n.gain()
	n.changes, n.wanted = v.controls.changes, n.touch.image()
	for i := range n.wanted {
		n.wanted[i][0], n.wanted[i][1] = gain*n.wanted[i][0], gain*n.wanted[i][1]
	}
	n.tape.setSpeed(n.ratio(n.cents, v.rate))
	n.filters.set(&n.touch, n.sweepCents*n.sweep.line(float64(max(n.age, 0))/v.rate), v.rate)
}

// loudness is for choosing which note to steal. One that has barely begun counts as loud.
func (n *note) loudness() float64 {
	level := float64(n.level)
	if n.level == 0 {
		level = 1
	}
	return level * n.size * (math.Abs(n.wanted[0][0]) + math.Abs(n.wanted[1][1]))
}

func (n *note) stop(seconds, rate float64) {
	n.stopping, n.fadeKeep = true, min(n.fadeKeep, keepFor(seconds, rate))
}

// keepFor is the gain in a block that ends a note in some seconds, and never so few that it clicks.
func keepFor(seconds, rate float64) float64 {
	return math.Exp(-fallNepers * simd.Frames / (max(seconds, 0.012) * rate))
}

// off stops the note in its region's own way.
func (n *note) off(rate float64) {
	switch n.OffMode {
	case "normal":
		n.stop(n.value(samples.AmpEnvelope+samples.StageRelease), rate)
	case "time":
		n.stop(n.OffSeconds, rate)
	default:
		n.stop(0, rate)
	}
}

// render adds a block, and reports whether the note goes on.
func (n *note) render(v *voice, gesture *engine.Gesture, bus *engine.Bus) bool {
	if n.age += simd.Frames; n.age <= 0 {
		return !n.stopping
	}
	if n.blocks++; n.changes != v.controls.changes {
		n.set(v)
	} else if n.sweepCents != 0 && n.blocks%sweepBlocks == 0 {
		n.filters.set(&n.touch, n.sweepCents*n.sweep.line(float64(n.age)/v.rate), v.rate)
	}
	left, rows := n.tape.read(v.store, v.rows), v.rows[:min(n.Sample.Channels, 2)]
	n.listen(rows, v.rate)
	for i := range n.filters {
		if n.filters[i].on {
			n.filters[i].run(rows)
		}
	}
	seconds, tilt := float64(n.age)/v.rate, n.damping.tilt
	if before := float64(n.age-simd.Frames) / v.rate; before <= n.amp.delay+n.amp.attack {
		for t := range simd.Frames {
			rise := float32(n.amp.rise(float64(n.age-simd.Frames+t) / v.rate))
			v.rows[0][t], v.rows[1][t] = rise*v.rows[0][t], rise*v.rows[1][t]
		}
	}
	if n.damped && n.Loop != "one_shot" {
		n.damp(v, gesture)
	}
	if n.damping.tilt < 1 {
		n.damping.apply(rows, v.keys[n.key].felt.tiltPole, tilt)
	}
	if n.fade *= n.fadeKeep; n.tape.looping && seconds > endlessSeconds {
		n.fade *= 1 - endlessNepers*simd.Frames/v.rate
	}
	n.size = n.fade * n.damping.gain * n.amp.fall(seconds)
	for i := range n.image {
		for j, wanted := range n.wanted[i] {
			n.image[i][j] += (wanted - n.image[i][j]) * simd.Frames / (glideSeconds * v.rate)
		}
	}
	n.add(&rows[0], &rows[len(rows)-1], bus, &v.force[engine.Region(n.key)])
	faded := n.level < 0.1*n.peak || n.size < 0.1
	return left && !(faded && n.level > 0 && float64(n.level)*n.size*v.gain < quiet) && n.size > 1e-5
}

func (n *note) listen(rows []simd.Row, rate float64) {
	n.up = max(n.up, dsp.PeakOf(rows))
	if n.peak = max(n.peak, n.up); n.blocks%int(listenSeconds*rate/simd.Frames) == 0 {
		n.level, n.up = n.up, 0
	}
}

func (n *note) damp(v *voice, gesture *engine.Gesture) {
	if !v.theirs {
		n.damping.follow(&v.keys[n.key].felt, &gesture.Dampers[n.key], float64(max(n.level, n.up)/(n.peak+1e-9)))
		return
	}
	sostenuto := gesture.Dampers[n.key].Lift == 1 && gesture.Sustain < 1 && n.key < v.undamped
	if n.released = n.released || !gesture.Down[n.key] && !sostenuto && n.control(n.SustainControl) < n.SustainFrom; n.released && !n.stopping {
		n.fadeKeep, n.tape.looping = keepFor(n.value(samples.AmpEnvelope+samples.StageRelease), v.rate), n.tape.looping && n.Loop != "loop_sustain"
	}
}

func (n *note) nextMix() (mix [2][2]float32) {
	for i := range mix {
		mix[i] = [2]float32{float32(n.size * n.image[i][0]), float32(n.size * n.image[i][1])}
	}
	return mix
}

// add mixes the note into the air, and a string's tone into the bridge too.
func (n *note) add(left, right *simd.Row, bus *engine.Bus, force *simd.Row) {
	var drive float32
	if n.damped {
		drive = math.Sqrt2 / 2
	}
	from, to := n.mix, n.nextMix()
	simd.Pan(&simd.Panning{
		From: [3][2]float32{from[0], from[1], {drive * (from[0][0] + from[1][0]), drive * (from[0][1] + from[1][1])}},
		To:   [3][2]float32{to[0], to[1], {drive * (to[0][0] + to[1][0]), drive * (to[0][1] + to[1][1])}},
		Out:  [3]*simd.Row{(*simd.Row)(&bus.Left), (*simd.Row)(&bus.Right), force},
	}, left, right)
	n.mix = to
}
