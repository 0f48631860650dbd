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
	// highestShare of the sample rate is where modes are left out.
	highestShare = 0.47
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
	index int
	plan  stringing.Key
	own   engine.Tuning
	cents float64
	clock *clock
	noise *noise.Source

	velocities []float64
	lines      []line
	bands      [noise.Bands]band
	// The modes ring at the full rate or the lowered one.
	full, lowered groups

	hammer hammer
	string stiffString
	damper damper
	ticks  int
}

func (k *key) build(piano *stringing.Piano, index int, c *clock, source *noise.Source) {
	k.index, k.clock, k.noise = index, c, source
	k.plan, k.own = piano.Voiced(index)
	tone := borrow(piano, index)
	k.velocities = tone.velocities
	v := voicer{piano: piano, index: index, plan: &k.plan, usual: stringing.Plan(index), tuning: k.own}
	var full, lowered []rankedMode
	frames := lowering(c.rate)
	lines := v.lines(&tone)
	relief := pedalRelief(&k.plan, lines)
	for _, l := range lines {
		for _, m := range l.Rising() {
			switch hz := l.hz + m.Hz; {
			case hz <= 0 || hz*stringing.Slack >= highestShare*c.rate:
			case hz < usable*c.rate/float64(frames) && m.DBPerSecond*dsp.NepersPerDB < briefNepers:
				lowered = append(lowered, k.rank(&l, &m, relief))
			default:
				full = append(full, k.rank(&l, &m, relief))
			}
		}
		k.lines = append(k.lines, line{hz: l.hz, levelsDB: l.LevelsDB, power: l.power, trim: dsp.Gain(l.trimDB), touchDB: l.touchDB, phantom: l.kind == phantom})
		k.string.hear(&l)
	}
	k.full.build(full, 1)
	k.lowered.build(lowered, frames)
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
	if least := leastLeft*cmplx.Abs(right) + 1e-12; cmplx.Abs(left) < least {
		left = cmplx.Rect(least, cmplx.Phase(left))
	}
	r := rankedMode{right: complex64(right / left), mode: mode{
		start: complex64(1i * left), hz: float32(l.hz + m.Hz), nepers: float32(m.DBPerSecond * dsp.NepersPerDB),
		weight: float32(1 + dsp.Power(right/left)), line: uint16(len(k.lines)), class: classOf(l, m), strung: l.kind != body, used: true,
	}}
	if r.strung {
		r.pedal = float32(min(relief, mostRelief*m.DBPerSecond, max(m.DBPerSecond-leastPedalled, 0)) * dsp.NepersPerDB / k.clock.rate)
	}
	r.seconds = (l.LevelsDB[len(l.LevelsDB)-1] + l.trimDB + dsp.PowerDB(dsp.Power(left)+dsp.Power(right)) + audibleDB) / m.DBPerSecond
	return r
}

func (k *key) tune(cents float64) {
	k.cents = cents
	k.full.tune(dsp.Ratio(cents), k.clock.rate)
	k.lowered.tune(dsp.Ratio(cents), k.clock.rate)
}

func (k *key) awake() bool { return len(k.full.awake)+len(k.lowered.awake) > 0 }

// follow moves the damper and lets quiet modes sleep, each key at its own turn.
func (k *key) follow(gesture *engine.Gesture, masking *dsp.Masking) {
	if k.damper.wait--; k.damper.wait > 0 {
		return
	}
	if k.damper.tick(gesture, k.index) {
		k.setKeeps(1)
	}
	if keep := k.damper.ringKeep; keep < 1 {
		k.noise.Scale(k.index, noise.Ring, keep)
	}
	if k.ticks++; k.ticks%listenTicks == 0 {
		k.listen(gesture, masking)
	}
}

// setKeeps takes a haste by which the lowered modes make up for frames that they have already rung.
func (k *key) setKeeps(haste float32) {
	k.full.setKeeps(&k.damper.nepers, 1, k.damper.sustain)
	k.lowered.setKeeps(&k.damper.nepers, haste, k.damper.sustain)
}

func (k *key) listen(gesture *engine.Gesture, masking *dsp.Masking) {
	level := math.Sqrt(k.full.listen(masking.Quiet()) + k.lowered.listen(masking.Quiet()))
	masking.Hear(level * float64(gesture.Faders.At(k.index)))
	k.damper.shed = k.damper.shed || k.ticks > listenTicks && level < masking.Spare(gesture.Thrift)
}

// scale multiplies what the key's modes hold.
func (k *key) scale(gain float32) {
	k.full.scale(gain)
	if k.lowered.scale(gain); gain == 0 {
		k.sleep()
	}
}

func (k *key) sleep() {
	k.full.sleep()
	k.lowered.sleep()
}
