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
	trim     float64 // the gain of the player's voicing, which the regulation leaves alone
	touchDB  float64
	phantom  bool
	size     float64 // of the strike in hand
}

// key is one key's modes, with its hammer and damper.
type key struct {
	// What every block looks at comes first.
	awake bool
	wait  int // blocks until the next tick
	rates [rates]groups

	index int
	plan  stringing.Key
	own   engine.Tuning
	cents float64
	clock *clock
	noise *noise.Source

	velocities []float64
	lines      []line
	bands      [noise.Bands]band

	hammer hammer
	string stiffString
	damper damper
	ticks  int
}

// build takes lists to work in, which one key leaves to the next.
func (k *key) build(piano *stringing.Piano, index int, c *clock, source *noise.Source, modes *[rates][]rankedMode) {
	k.index, k.clock, k.noise = index, c, source
	k.plan, k.own = piano.Voiced(index)
	tone := borrow(piano, index)
	k.velocities = tone.velocities
	v := voicer{piano: piano, index: index, plan: &k.plan, usual: stringing.Plan(index), tuning: k.own}
	var room [stringing.MostModes + 1]stringing.Mode
	frames := framesAt(c.rate)
	lines := v.lines(&tone)
	relief := pedalRelief(&k.plan, lines)
	k.lines = make([]line, 0, len(lines))
	for _, l := range lines {
		for _, m := range l.AppendRising(room[:0]) {
			if which, ok := rateFor(l.hz+m.Hz, m.DBPerSecond*dsp.NepersPerDB, c.rate, &frames); ok {
				modes[which] = append(modes[which], k.rank(&l, &m, relief))
			}
		}
		k.lines = append(k.lines, line{hz: l.hz, levelsDB: l.LevelsDB, power: l.power, trim: dsp.Gain(l.trimDB), touchDB: l.touchDB, phantom: l.kind == phantom})
		k.string.hear(&l)
	}
	for i := range k.rates {
		k.rates[i].build(modes[i], frames[i], sincs[i].Taps)
		modes[i] = modes[i][:0]
	}
	var decays noise.Shape
	k.bands, decays = v.bands(&tone)
	source.SetDecays(index, &decays)
	k.hammer.build(&k.plan, &v.usual, k.own, k.velocities)
	k.string.build(&k.plan, k.own)
	k.damper.build(&k.plan, k.own, c, &k.string)
	k.tune(0)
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
		r.pedal = float32(min(relief, mostRelief*m.DBPerSecond, max(m.DBPerSecond-leastPedalled, 0)) * dsp.NepersPerDB / k.clock.rate)
	}
	r.seconds = (l.LevelsDB[len(l.LevelsDB)-1] + l.trimDB + dsp.PowerDB(dsp.Power(left)+dsp.Power(right)) + audibleDB) / m.DBPerSecond
	return r
}

func (k *key) region() uint { return uint(engine.Region(k.index)) }

func (k *key) tune(cents float64) {
	k.cents = cents
	for i := range k.rates {
		k.rates[i].tune(dsp.Ratio(cents), k.clock.rate)
	}
}

// tick moves the damper and lets quiet modes sleep. Each key has its own turn.
func (k *key) tick(gesture *engine.Gesture, masking *dsp.Masking) {
	k.wait = k.clock.every
	if k.damper.tick(gesture, k.index) {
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

// setDamping takes a catchUp by which the lowered modes make up for frames that they have already rung.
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
