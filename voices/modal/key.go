package modal

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/voices/internal/noise"
)

const (
	// The kernel hears the right side through the left's state, which is never less than leastLeft of it.
	leastLeft = 0.01
	// Modes are grouped by when they fall audibleDB under a fortissimo, so that a group ends together.
	audibleDB = 65
)

// line is what a strike needs to know of a line of the spectrum.
type line struct {
	hz       float64
	levelsDB []float64
	power    float64 // at the start of a tone, at 0 dB
	trim     float64 // the gain of the key's own voicing, which does not count towards its loudness
	touchDB  float64
	part     part
	size     float64 // of the strike in hand
}

// key is one key's modes, with its hammer and damper.
type key struct {
	// What every block looks at comes first.
	awake bool
	wait  int // blocks until the next tick
	rates [rates]groups

	index int
	tone  *tone
	*shared

	// The rest follows from the tone and these two.
	voicing  voicing
	retuning retuning

	plan  stringing.Key // with the voicing applied
	own   engine.Tuning // before any retuning
	lines []line
	bands [noise.Bands]band

	hammer hammer
	string stiffString
	damper damper
	ticks  int
}

// shared is what all keys use.
type shared struct {
	clock    clock
	listener engine.Listener
	noise    *noise.Source
	pool     *pool
	voicer   voicer
	ranked   [rates][]rankedMode // of the key that is being voiced
}

func (k *key) init(index int, t *tone, s *shared) {
	k.index, k.tone, k.shared = index, t, s
	k.lines = make([]line, 0, t.lineCount())
	frames := framesAt(s.clock.rate)
	for i := range k.rates {
		k.rates[i] = newGroups(s.pool, t.mostGroups(), frames[i], sincs[i].Taps)
	}
	k.damper.init(&s.clock, &k.string)
}

// regulate takes up a regulation, for a strike that is bent by some cents. What the key holds rings on.
func (k *key) regulate(r *regulation, bendCents float64) {
	wanted, pitch := r.voicing(k.index, bendCents, k.listener)
	voiced := wanted != k.voicing && k.retire()
	if voiced {
		k.voice(wanted)
	} else if wanted != k.voicing {
		return // It keeps its voicing and its pitch until enough of its earlier ones have faded.
	}
	by := retuning{pitch, dsp.Ratio(bendCents)}
	if !voiced && by == k.retuning {
		return
	}
	k.retuning = by
	for i := range k.rates {
		k.rates[i].tune(k.lines, by, k.clock.rate)
	}
}

// retire leaves the key's modes to ring out, or reports that there is no room for them to.
func (k *key) retire() bool {
	sounding := 0
	for i := range k.rates {
		if !k.rates[i].canRetire() {
			return false
		}
		sounding += len(k.rates[i].places) - k.rates[i].retired
	}
	if !k.pool.canRetire(sounding) {
		return false
	}
	for i := len(k.rates) - 1; i >= 0; i-- {
		k.rates[i].retire()
	}
	return true
}

// voice works out the key's modes from its fitted tone. It does not allocate.
func (k *key) voice(wanted voicing) {
	k.voicing = wanted
	k.plan, k.own = wanted.modes.Apply(wanted.plan, wanted.firstHz)
	v := &k.voicer
	v.start(k.tone, &k.voicing, &k.plan, k.own)
	lines := v.lines()
	relief := pedalRelief(&k.plan, lines)
	frames := framesAt(k.clock.rate)
	k.lines = k.lines[:0]
	k.string.forgetPartials()
	for i := range lines {
		l := &lines[i]
		modes := v.withRise(l)
		for j := range modes {
			if which, ok := rateFor(l.hz+modes[j].Hz, modes[j].DBPerSecond*dsp.NepersPerDB, k.clock.rate, &frames); ok {
				k.ranked[which] = append(k.ranked[which], k.rank(l, &modes[j], relief))
			}
		}
		k.lines = append(k.lines, line{hz: l.hz, levelsDB: l.LevelsDB, power: l.power, trim: dsp.Gain(l.trimDB), touchDB: l.touchDB, part: l.part})
		k.string.hear(l)
	}
	for i := range k.rates {
		k.rates[i].fill(k.ranked[i])
		k.ranked[i] = k.ranked[i][:0]
	}
	var decays noise.Shape
	k.bands, decays = v.bands()
	k.noise.SetDecays(k.index, &decays)
	k.hammer.regulate(&k.plan, &k.tone.usual, k.own, k.tone.velocities)
	k.string.regulate(&k.plan, k.own)
	k.damper.regulate(&k.plan, k.own)
}

func (k *key) rank(l *voicedLine, m *stringing.Mode, relief float64) rankedMode {
	left, right := m.Gains[0], m.Gains[1]
	least := leastLeft*math.Sqrt(dsp.Power(right)) + 1e-12
	if dsp.Power(left) < least*least {
		left = cmplx.Rect(least, cmplx.Phase(left))
	}
	r := rankedMode{right: complex64(right / left), class: classOf(l, m), mode: mode{
		start: complex64(1i * left), hz: float32(l.hz + m.Hz), nepers: float32(m.DBPerSecond * dsp.NepersPerDB),
		line: uint16(len(k.lines)), onString: l.kind != body,
	}}
	if r.onString {
		r.pedal = float32(min(relief, mostRelief*m.DBPerSecond, max(m.DBPerSecond-k.voicing.modes.PedalledLoss, 0)) * dsp.NepersPerDB / k.clock.rate)
	}
	r.seconds = (l.LevelsDB[len(l.LevelsDB)-1] + l.trimDB + dsp.PowerDB(dsp.Power(left)+dsp.Power(right)) + audibleDB) / m.DBPerSecond
	return r
}

func (k *key) region() uint { return uint(engine.Region(k.index)) }

// tick moves the damper and lets quiet modes sleep. Each key has its own turn.
func (k *key) tick(gesture *engine.Gesture, masking *dsp.Masking) {
	k.wait = k.clock.every
	changed := k.damper.tick(gesture, k.index)
	for i := range k.rates {
		if k.rates[i].retired > 0 && k.rates[i].fadeOldest() {
			changed = true
		}
	}
	if changed {
		k.setDamping(1)
	}
	keep := k.damper.ringGain
	if keep < 1 {
		k.noise.Scale(k.index, noise.Ring, keep)
	}
	k.ticks++
	if k.ticks%sleepCheckTicks == 0 {
		k.sleepQuiet(gesture, masking)
	}
}

// setDamping passes the damper's loss on to the modes. Those at a lowered rate take it catchUp times as fast,
// to make up for frames that they have already rung.
func (k *key) setDamping(catchUp float32) {
	k.rates[full].setDamping(&k.damper.nepers, 1, k.damper.sustain)
	for i := range full {
		k.rates[i].setDamping(&k.damper.nepers, catchUp, k.damper.sustain)
	}
}

func (k *key) sleepQuiet(gesture *engine.Gesture, masking *dsp.Masking) {
	power := 0.0
	k.awake = false
	for i := range k.rates {
		power += k.rates[i].sleepQuiet(masking.Quiet())
		k.awake = k.awake || len(k.rates[i].awake) > 0
	}
	level := math.Sqrt(power)
	masking.Hear(level * float64(gesture.Faders.At(k.index)))
	k.damper.shed = k.damper.shed || k.ticks > sleepCheckTicks && level < masking.Spare(gesture.Thrift)
}

// scale multiplies what the key's modes hold.
func (k *key) scale(gain float32) {
	for i := range k.rates {
		k.rates[i].scale(gain)
	}
	if gain == 0 {
		k.sleep()
	}
}

func (k *key) sleep() {
	for i := range k.rates {
		k.rates[i].sleep()
	}
	k.awake = false
}
