package sample

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano/opcode"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	// A loop that would ring for ever starts to die after endlessSeconds, by endlessNepers a second.
	endlessSeconds, endlessNepers = 20, 0.25
	// meterSeconds is longer than the period of the lowest string.
	meterSeconds = 0.04
	// glideSeconds smooths the steps of a controller.
	glideSeconds = 0.01
	// The una corda lowers a sample by softDB, and its upper partials by as much again.
	softDB = 3
	// muffleSeconds is about how long a hammer lies on its string.
	muffleSeconds = 0.004
	// A fade any quicker than shortestFadeSeconds would click.
	shortestFadeSeconds = 0.012
	// A note under silentGain, 100 dB down, is ended or never started.
	silentGain = 1e-5
	// A note is never ended while it has strongShare of its peak. After that it ends when it is inaudible,
	// with its controllers' gain taken as at least leastFull, since they may turn it up again.
	strongShare, leastFull = 0.1, 0.01
)

// note is one sample that is playing.
type note struct {
	regionEvent
	reader  reader
	filters filters
	damping damping

	key, serial, changes int
	keyed                bool // a key started it, and not a controller
	damped               bool // it is a string's tone
	stopping, stolen     bool
	released, oneShot    bool
	ending               bool // it has been turned off, by a release that has a shape
	moving               bool // an envelope or an LFO moves more than its level
	cents                float64
	gainDB               float64 // the GainDB of the note's strike

	age                int // frames since its start, which is negative before it
	blocks, nextMove   int
	amp                envelope
	trim               float64 // the gain that no controller moves
	fade, fadePerBlock float64
	muffled            float64       // the gain still to be applied for the felt of a restrike
	size               float64       // the gain of envelope, damper and fade together
	wanted, image      [2][2]float32 // the stereo gains that the controllers ask for, and those reached so far
	gliding            int           // the blocks until image reaches wanted
	full               float64       // the highest gain that the controllers have asked for since they last moved
	panning            simd.Panning
	mix                noteMix

	level, peak, share float64 // the sample's recent level, its highest so far, and their ratio
	recentPeak         simd.Vec
	meterBlocks        int

	motion *motion // It is allocated apart, since most notes never read it.
}

func newNote() *note {
	return &note{motion: new(motion), reader: reader{left: simd.Make[float32](windowFrames), right: simd.Make[float32](windowFrames)}}
}

func (n *note) start(v *voice, t regionEvent, e event, gain float64) {
	*n = note{
		regionEvent: t, reader: n.reader, motion: n.motion, key: max(e.key, 0), serial: v.serial, damped: t.Struck(), trim: gain, fade: 1, fadePerBlock: 1, muffled: 1, size: 1,
		keyed: e.key >= 0, cents: e.cents, gainDB: e.gainDB, share: 1, oneShot: t.Loop == "one_shot", meterBlocks: int(meterSeconds * v.rate / simd.Frames),
		amp: newEnvelope(&t, opcode.AmpEnvelope),
		age: -e.frame - int(dsp.Clamp(t.value(opcode.Delay), 0, longestStageSeconds)*v.rate), damping: damping{gain: 1, tilt: 1},
	}
	k := &v.keys[n.key]
	if n.damped {
		n.cents = v.regulation.cents[n.key] + e.cents
		n.damping.swingMM = k.felt.swingPerMMPS * stringing.Speed(e.velocity)
		if !t.hearsSoftPedal() {
			n.damping.tilt = dsp.Gain(-softDB * e.soft)
			n.trim *= n.damping.tilt
		}
	}
	n.motion.start(&n.regionEvent)
	n.reader.start(t.zone, v.sincs, int64(t.value(opcode.Offset)), -n.age%simd.Frames, t.ratio(n.cents, v.rate))
	n.set(v)
	n.image = n.wanted
	n.aim()
}

func (t *regionEvent) hearsSoftPedal() bool {
	for _, g := range t.Gates {
		if g.Control == ccSoft {
			return true
		}
	}
	return false
}

// set follows the controllers.
func (n *note) set(v *voice) {
	if n.amp.Dynamic {
		n.amp.retime(&n.regionEvent, opcode.AmpEnvelope)
	}
	n.moving = n.motion.set(&n.regionEvent, n.seconds(v))
	n.nextMove = 0
	n.changes = v.controls.changes
	n.full = 0
	n.gliding = int(glideSeconds * v.rate / simd.Frames)
	n.place()
	n.tune(v)
}

func (n *note) seconds(v *voice) float64 { return float64(max(n.age, 0)) * v.frameSeconds }

// place sets the level and the image. The troughs of a tremolo do not make the note count as quiet.
func (n *note) place() {
	gain := n.trim * n.gain()
	n.full = max(n.full, math.Abs(gain))
	if n.waves != nil {
		n.gliding = lfoBlocks
	}
	for side, from := range n.regionEvent.image() {
		n.wanted[side] = [2]float32{float32(gain * from[0]), float32(gain * from[1])}
	}
}

// tune sets the pitch and the filters.
func (n *note) tune(v *voice) {
	n.reader.setSpeed(n.ratio(n.cents+n.motion.pitch.cents(n.seconds(v)), v.rate))
	n.filters.set(&n.regionEvent, n.motion.filter.cents(n.seconds(v)), v.rate)
}

// loudness is for choosing which note to steal. One that has barely begun counts as loud.
func (n *note) loudness() float64 {
	if n.peak == 0 {
		return n.size * n.full
	}
	return n.level * n.size * n.full
}

func (n *note) stop(seconds, rate float64) {
	n.stopping = true
	n.ending = false
	n.fadePerBlock = min(n.fadePerBlock, decayPerBlock(seconds, rate))
}

// decayPerBlock is the gain for each block that fades a note out in some seconds, but never so fast that it clicks.
func decayPerBlock(seconds, rate float64) float64 {
	return math.Exp(-fallNepers * simd.Frames / (max(seconds, shortestFadeSeconds) * rate))
}

// off stops the note in its region's own way.
func (n *note) off(rate float64) {
	switch mode := n.OffMode; {
	case mode == "normal" && n.amp.Release != samples.UsualFall && !n.stopping:
		n.stopping, n.ending = true, true
	case mode == "normal":
		n.stop(n.value(opcode.AmpEnvelope+opcode.StageRelease), rate)
	case mode == "time":
		n.stop(n.OffSeconds, rate)
	default:
		n.stop(0, rate)
	}
}

// render adds a block, and reports whether the note goes on.
func (n *note) render(v *voice, gesture *engine.Gesture, bus *engine.Bus) bool {
	n.age += simd.Frames
	if n.age <= 0 {
		return !n.stopping
	}
	n.blocks++
	if n.changes != v.controls.changes {
		n.set(v)
	} else if n.moving && n.blocks >= n.nextMove {
		n.move(v)
	}
	if n.ending {
		n.release(v)
	}
	left := n.reader.read(v.store, v.rows)
	simd.Peak(&n.recentPeak, simd.Vecs(v.rows[:]))
	for i := range n.filters {
		if n.filters[i].on {
			n.filters[i].run(v.rows)
		}
	}
	seconds, tilt := float64(n.age)*v.frameSeconds, n.damping.tilt
	before := seconds - simd.Frames*v.frameSeconds
	if before <= n.amp.delay+n.amp.attack+v.frameSeconds {
		for t := range simd.Frames {
			rise := float32(n.amp.rise(float64(n.age-simd.Frames+t) * v.frameSeconds))
			v.rows[0][t], v.rows[1][t] = rise*v.rows[0][t], rise*v.rows[1][t]
		}
	}
	if n.damped && !n.oneShot {
		n.damp(v, gesture)
	}
	if n.damping.tilt < 1 {
		n.damping.apply(v.rows, v.lows, &v.keys[n.key].felt, tilt)
	}
	n.fade *= n.fadePerBlock
	if n.reader.looping && seconds > endlessSeconds {
		n.fade *= 1 - endlessNepers*simd.Frames*v.frameSeconds
	}
	if n.muffled < 1 {
		step := max(n.muffled, 1-simd.Frames*v.frameSeconds/muffleSeconds)
		n.fade *= step
		n.muffled /= step
	}
	if n.amp.fallPerBlock > 0 {
		n.amp.fall()
	} else {
		n.amp.follow(seconds, simd.Frames*v.frameSeconds)
	}
	n.size = n.fade * n.damping.gain * n.amp.level
	n.add(v, gesture.Faders, bus)
	n.meterBlocks--
	if n.meterBlocks < 0 {
		return left && n.audible(v, gesture.LoadShedding())
	}
	return left && n.size > silentGain
}

// audible takes the sample's level since the last time, and reports whether the note can still be heard.
func (n *note) audible(v *voice, loadShedding int) bool {
	n.meterBlocks = int(meterSeconds * v.rate / simd.Frames)
	n.level = float64(n.recentPeak.Max())
	n.recentPeak = simd.Vec{}
	n.peak = max(n.peak, n.level)
	if n.peak > 0 {
		n.share = n.level / n.peak
	}
	v.masking.Hear(n.loudness())
	if n.share < 1 && n.loudness() < v.masking.Spare(loadShedding) {
		n.stop(stealSeconds, v.rate)
	}
	// One that is turned down by a controller may be turned up again.
	return n.share*n.size > strongShare || n.level*n.size*max(n.full, leastFull) > v.masking.Quiet()
}

func (n *note) damp(v *voice, gesture *engine.Gesture) {
	if !v.libraryPedal {
		n.damping.follow(&v.keys[n.key].felt, &gesture.Dampers[n.key], n.share)
		return
	}
	sostenuto := gesture.Dampers[n.key].Lift == 1 && gesture.Sustain < 1 && n.key < v.regulation.undamped
	changed := gesture.Dampers[n.key].Lift == 0 && gesture.Sustain == 1 // the pedal has gone up and down in an instant
	pedalled := n.control(n.SustainControl) >= n.SustainFrom && !changed
	n.released = n.released || !gesture.Down[n.key] && !sostenuto && !pedalled
	if n.released && !n.stopping {
		n.release(v)
	}
}

// release takes the envelopes one block into their last stage.
func (n *note) release(v *voice) {
	n.fadePerBlock = n.amp.release(n.value(opcode.AmpEnvelope+opcode.StageRelease), v.rate)
	n.reader.looping = n.reader.looping && n.Loop != "loop_sustain"
	if n.moving {
		n.motion.release(&n.regionEvent, n.seconds(v))
	}
}

// aim sets where the note's gains are at the end of the block.
func (n *note) aim() {
	size, to := float32(n.size), &n.panning.To
	for side, gain := range n.image {
		to[side] = [2]float32{size * gain[0], size * gain[1]}
	}
	if n.damped {
		to[2] = [2]float32{(to[0][0] + to[1][0]) * (math.Sqrt2 / 2), (to[0][1] + to[1][1]) * (math.Sqrt2 / 2)}
	}
}

// add mixes the note into the air, and a string's tone into the bridge too.
func (n *note) add(v *voice, faders *engine.Faders, bus *engine.Bus) {
	if n.gliding > 0 {
		for i := range n.image {
			n.image[i][0] += (n.wanted[i][0] - n.image[i][0]) / float32(n.gliding)
			n.image[i][1] += (n.wanted[i][1] - n.image[i][1]) / float32(n.gliding)
		}
		n.gliding--
	}
	n.panning.From = n.panning.To
	n.panning.Out = [3]*simd.Row{(*simd.Row)(&bus.Left), (*simd.Row)(&bus.Right), &v.force[engine.Region(n.key)]}
	n.aim()
	if faders == nil {
		v.placing.add(v, n, &n.panning)
		return
	}
	line := faders.Loudest
	if n.keyed {
		line = [2]float32{faders.From[n.key], faders.To[n.key]}
	}
	v.faded = n.panning
	for i := range v.faded.From {
		simd.Scale(v.faded.From[i][:], line[0])
		simd.Scale(v.faded.To[i][:], line[1])
	}
	v.placing.add(v, n, &v.faded)
}
