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
	// beatsHz is how far a mode must lie from its line's strongest to be heard as a beat.
	beatsHz = 0.15
	// widthOfFelt keeps a strike point's gain finite where the usual one lies on a node.
	widthOfFelt = 0.15
	// usualKnockDecay is the voicing.knock_decay that leaves the fitted knock alone.
	usualKnockDecay = 100
	// lengthwiseWidth is how near, as a share, a phantom lies to a longitudinal mode that it belongs to.
	lengthwiseWidth = 0.15
)

// voicer applies the parameters to a fitted tone. The fit stands for a key as stringing.Plan has it,
// so each of a key's parameters acts by how far it lies from there.
type voicer struct {
	tone    *tone
	voicing *voicing
	plan    *stringing.Key // with the voicing applied
	usual   *stringing.Key
	tuning  engine.Tuning

	// These lists have room for any key, so that voicing one does not allocate.
	voiced []voicedLine
	modes  []stringing.Mode
	rising [mostLineModes + 1]stringing.Mode
}

// A wide unison makes sidebandCopies of each of a partial's modes, and an added beat as many of each of those.
const (
	sidebandCopies = 3
	mostLineModes  = stringing.MostModes * sidebandCopies * sidebandCopies
)

// mostCopies is how many modes a voicing can make of each that a line has.
func mostCopies(isPartial bool, place float64) int {
	switch {
	case !isPartial:
		return 1
	case place < stringing.VoicedPartials+1:
		return sidebandCopies * sidebandCopies
	}
	return sidebandCopies
}

type voicedLine struct {
	stringing.Line
	kind            kind
	part            part
	hz              float64
	power           float64
	trimDB, touchDB float64
}

func (v *voicer) start(t *tone, voicing *voicing, plan *stringing.Key, tuning engine.Tuning) {
	v.tone, v.voicing, v.plan, v.usual, v.tuning = t, voicing, plan, &t.usual, tuning
}

// lines are good until the next call.
func (v *voicer) lines() []voicedLine {
	all, room := v.voiced[:0], v.modes[:0]
	for kind, lines := range v.tone.lines {
		for _, fitted := range lines {
			fitted.Modes = append(room, fitted.Modes...)
			l := v.line(fitted, kind, len(all))
			all = append(all, l)
			room = l.Modes[len(l.Modes):]
		}
	}
	return all
}

// withRise is a line's modes and that of its rise. They are good until the next call.
func (v *voicer) withRise(l *voicedLine) []stringing.Mode { return l.AppendRising(v.rising[:0]) }

func (v *voicer) line(fitted stringing.Line, of, index int) voicedLine {
	l := voicedLine{Line: fitted, kind: kind(of), hz: fitted.Place}
	if v.voicing.evening != nil {
		v.voicing.evening.apply(&l, index, v.voicing.modes.Evenness)
	}
	if l.kind != body {
		l.hz = v.tuning.PartialHz(l.Place)
	}
	if l.kind == partial {
		v.unison(&l)
		v.equalize(&l)
	}
	right, left := math.Sincos((1 + v.plan.Pan) * math.Pi / 4)
	for i := range l.Modes {
		gains := &l.Modes[i].Gains
		gains[0], gains[1] = gains[0]*complex(math.Sqrt2*left, 0), gains[1]*complex(math.Sqrt2*right, 0)
	}
	l.power = stringing.MeanPower(v.withRise(&l), stringing.LoudnessSeconds)
	v.place(&l)
	switch l.kind {
	case partial:
		v.decay(&l)
	case phantom:
		l.part = phantomPart
		v.stretch(&l)
		v.decay(&l)
	default:
		band, part := dsp.Clamp(int(3*math.Log2(l.hz/stringing.KnockHz(0))), 0, noise.Bands-1), noise.Ring
		l.part = ringPart
		if l.Modes[0].DBPerSecond >= knockDBPerSecond {
			part, l.part = noise.Knock, knockPart
			for i := range l.Modes {
				l.Modes[i].DBPerSecond *= v.knockDecay(band)
			}
		}
		l.trimDB, l.touchDB = v.noiseDB(band)[part], v.plan.KnockTouchAt(band)
	}
	return l
}

func (v *voicer) noiseDB(band int) [2]float64 {
	return [2]float64{v.plan.KnockDB[band] - v.usual.KnockDB[band], v.plan.RingDB[band] - v.usual.RingDB[band]}
}

func (v *voicer) knockDecay(band int) float64 {
	return v.voicing.modes.KnockDecay[band] / usualKnockDecay
}

func (v *voicer) bands() (bands [noise.Bands]band, decays noise.Shape) {
	for i, n := range v.tone.noise {
		bands[i] = band{hz: stringing.KnockHz(float64(i) + 0.5), levelsDB: n.LevelsDB, trimDB: v.noiseDB(i), touchDB: v.plan.KnockTouchAt(i)}
		for part, dbPerSecond := range n.DBPerSecond {
			fall := 2 * dsp.NepersPerDB * dbPerSecond * stringing.LoudnessSeconds
			bands[i].power[part] = -math.Expm1(-fall) / fall
		}
		decays[noise.Knock][i], decays[noise.Ring][i] = float32(n.DBPerSecond[noise.Knock]*v.knockDecay(i)), float32(n.DBPerSecond[noise.Ring])
	}
	return bands, decays
}

// unison draws a partial's modes together, or parts its strings further, and sets how deeply they beat.
func (v *voicer) unison(l *voicedLine) {
	width, first, slowest := v.plan.UnisonCents/v.usual.UnisonCents, l.Modes[0], 0
	if v.usual.Strings > 1 { // fewer strings lie closer
		width *= math.Sqrt(float64(v.plan.Strings-1) / float64(v.usual.Strings-1))
	} else {
		width *= float64(v.plan.Strings)
	}
	for i := range l.Modes {
		m := &l.Modes[i]
		if math.Abs(m.Hz-first.Hz) > beatsHz {
			scaleGains(m, v.voicing.modes.Beating)
		}
		m.Hz = first.Hz + (m.Hz-first.Hz)*min(width, 1)
		if m.DBPerSecond < l.Modes[slowest].DBPerSecond {
			slowest = i
		}
	}
	if len(l.Modes) > 1 { // the motion along the soundboard is what lasts longest
		scaleGains(&l.Modes[slowest], v.plan.Sideways/v.usual.Sideways)
	}
	if width > 1 {
		apart := l.hz * (dsp.Ratio((width-1)*v.usual.UnisonCents/2) - 1)
		l.Modes = sidebands(l.Modes, 0, [2]complex128{0.6, 0.4}, apart)
	}
}

func scaleGains(m *stringing.Mode, gain float64) {
	m.Gains[0], m.Gains[1] = m.Gains[0]*complex(gain, 0), m.Gains[1]*complex(gain, 0)
}

// sidebands gives modes a gain, and adds copies of them some Hz above and below. It works in place, in a list that has room.
func sidebands(modes []stringing.Mode, gain complex128, sides [2]complex128, hz float64) []stringing.Mode {
	count := len(modes)
	for i, side := range sides {
		for _, m := range modes[:count] {
			m.Hz += [2]float64{hz, -hz}[i]
			m.Gains = [2]complex128{m.Gains[0] * side, m.Gains[1] * side}
			modes = append(modes, m)
		}
	}
	if gain == 0 {
		return append(modes[:0], modes[count:]...)
	}
	for i := range modes[:count] {
		modes[i].Gains = [2]complex128{modes[i].Gains[0] * gain, modes[i].Gains[1] * gain}
	}
	return modes
}

// equalize follows the strike point, the key's equalizers and its added beats.
func (v *voicer) equalize(l *voicedLine) {
	shape := func(at float64) float64 { return math.Hypot(math.Sin(math.Pi*l.Place*at), widthOfFelt) }
	l.trimDB = dsp.DB(shape(v.voicing.plan.StrikeAt) / shape(v.usual.StrikeAt))
	i := dsp.Clamp(int(l.Place)-1, 0, stringing.VoicedPartials)
	for ; i >= stringing.VoicedPartials && i < stringing.Equalizers-1; i++ {
		hz, widthHz := stringing.Equalizer(v.tuning, i)
		if l.hz < hz+widthHz/2 || hz == 0 {
			break
		}
	}
	l.trimDB, l.touchDB = l.trimDB+v.plan.ShapeDB[i], v.plan.TouchDB[i]
	if i < stringing.VoicedPartials && v.plan.BeatDB[i] > 0 && v.plan.BeatHz[i] > 0 {
		depth := dsp.Gain(v.plan.BeatDB[i])
		side := cmplx.Rect((depth-1)/(depth+1)/2, 2*math.Pi*v.plan.BeatPhase[i]+math.Pi)
		l.Modes = sidebands(l.Modes, 1, [2]complex128{side, cmplx.Conj(side)}, v.plan.BeatHz[i])
	}
}

// decay follows the string's own loss in all modes, and the bridge's in what a mode loses beyond the slowest.
func (v *voicer) decay(l *voicedLine) {
	n, slowest, sustain := max(int(l.Place), 1), math.Inf(1), v.voicing.modes.Sustain
	for _, m := range l.Modes {
		slowest = min(slowest, m.DBPerSecond)
	}
	own := slowest/sustain + v.plan.LossAt(l.hz) - v.usual.LossAt(l.hz)/sustain
	for i := range l.Modes {
		m := &l.Modes[i]
		m.DBPerSecond = max(own, slowest/sustain/4) + (m.DBPerSecond-slowest)*v.plan.BridgeAt(n)/v.usual.BridgeAt(n)
	}
}

// stretch sets the level of a phantom, and moves one that is a longitudinal mode.
func (v *voicer) stretch(l *voicedLine) {
	k := v.voicing.plan
	gain := 1 + k.Phantom
	if v.usual.Phantom > 0 {
		gain = k.Phantom / v.usual.Phantom
	}
	l.trimDB = max(dsp.DB(gain), -silentDB)
	multiple := l.hz / v.usual.LengthwiseHz
	if math.Abs(multiple-math.Max(math.Round(multiple), 1)) < lengthwiseWidth {
		l.hz *= k.LengthwiseHz / v.usual.LengthwiseHz
	}
}
