package modal

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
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

// mode is one lane of a group.
type mode struct {
	start        complex64 // the state that a line of size 1 gives it
	hz, nepers   float32   // before any retuning
	pedal        float32   // what full pedal takes off its decay, in nepers a sample
	weight       float32   // its power on both sides, against that on the left
	line         uint16
	class        uint8
	strung, used bool
}

type group struct {
	*simd.Modes
	lanes [simd.Lanes]mode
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
	groups     []group
	// awake are the groups that sound, and places their indexes.
	awake  []*simd.Modes
	places []int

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
	var modes []rankedMode
	lines := v.lines(&tone)
	relief := pedalRelief(&k.plan, lines)
	for _, l := range lines {
		for _, m := range l.Rising() {
			if hz := l.hz + m.Hz; hz > 0 && hz*stringing.Slack < highestShare*c.rate {
				modes = append(modes, k.rank(&l, &m, relief))
			}
		}
		k.lines = append(k.lines, line{hz: l.hz, levelsDB: l.LevelsDB, power: l.power, trim: dsp.Gain(l.trimDB), touchDB: l.touchDB, phantom: l.kind == phantom})
		k.string.hear(&l)
	}
	slices.SortFunc(modes, func(a, b rankedMode) int { return cmp.Compare(b.seconds, a.seconds) })
	all := simd.Make[simd.Modes]((len(modes) + simd.Lanes - 1) / simd.Lanes)
	k.groups, k.awake, k.places = make([]group, len(all)), make([]*simd.Modes, 0, len(all)), make([]int, 0, len(all))
	for i, m := range modes {
		g, lane := &k.groups[i/simd.Lanes], i%simd.Lanes
		g.Modes, g.lanes[lane] = &all[i/simd.Lanes], m.mode
		g.RightRe[lane], g.RightIm[lane], g.Keep[lane] = imag(m.right), real(m.right), 1
	}
	var decays noise.Shape
	k.bands, decays = v.bands(&tone)
	source.SetDecays(index, &decays)
	k.hammer.build(&k.plan, &v.usual, k.own, k.velocities)
	k.string.build(&k.plan, k.own)
	k.damper.build(&k.plan, k.own, c, &k.string)
	k.tune(0)
}

type rankedMode struct {
	mode
	right   complex64 // against the left
	seconds float64   // for which it is heard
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

// tune sets the poles. The modes of the body stay where they are.
func (k *key) tune(cents float64) {
	k.cents = cents
	ratio, rate := dsp.Ratio(cents), k.clock.rate
	for i := range k.groups {
		g := &k.groups[i]
		for lane := range g.lanes {
			m := &g.lanes[lane]
			hz := float64(m.hz)
			if m.strung {
				hz *= ratio
			}
			if m.used {
				pole := cmplx.Rect(math.Exp(-float64(m.nepers)/rate), dsp.Omega(hz, rate))
				g.PoleRe[lane], g.PoleIm[lane] = float32(real(pole)), float32(imag(pole))
			}
		}
	}
}

// follow moves the damper and lets quiet modes sleep, each key at its own turn.
func (k *key) follow(gesture *engine.Gesture, masking *dsp.Masking) {
	if k.damper.wait--; k.damper.wait > 0 {
		return
	}
	if k.damper.tick(gesture, k.index) {
		k.setKeeps()
	}
	if keep := k.damper.ringKeep; keep < 1 {
		k.noise.Scale(k.index, noise.Ring, keep)
	}
	if k.ticks++; k.ticks%listenTicks == 0 {
		k.listen(gesture, masking)
	}
}

func (k *key) setKeeps() {
	d := &k.damper
	for _, place := range k.places {
		g := &k.groups[place]
		for lane := range g.lanes {
			m := &g.lanes[lane]
			g.Keep[lane] = d.keeps[m.class] + d.sustain*m.pedal
		}
	}
}

func (k *key) listen(gesture *engine.Gesture, masking *dsp.Masking) {
	total, quiet := 0.0, masking.Quiet()
	for i := len(k.places) - 1; i >= 0; i-- {
		g := &k.groups[k.places[i]]
		var power float32
		for lane := range g.lanes {
			power += g.lanes[lane].weight * (g.Re[lane]*g.Re[lane] + g.Im[lane]*g.Im[lane])
		}
		if total += float64(power) / 2; float64(power)/2 < quiet*quiet {
			g.Re, g.Im = simd.Vec{}, simd.Vec{}
			k.places, k.awake = slices.Delete(k.places, i, i+1), slices.Delete(k.awake, i, i+1)
		}
	}
	level := math.Sqrt(total)
	masking.Hear(level * float64(gesture.Faders.At(k.index)))
	k.damper.shed = k.damper.shed || k.ticks > listenTicks && level < masking.Spare(gesture.Thrift)
}

// scale multiplies what the key's modes hold.
func (k *key) scale(gain float32) {
	for _, g := range k.awake {
		simd.Scale(g.Re[:], gain)
		simd.Scale(g.Im[:], gain)
	}
	if gain == 0 {
		k.sleep()
	}
}

func (k *key) sleep() {
	for _, g := range k.awake {
		g.Re, g.Im = simd.Vec{}, simd.Vec{}
	}
	k.awake, k.places = k.awake[:0], k.places[:0]
}
