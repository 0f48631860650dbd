package modal

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// judgedKey is a key's tone as it is under its evening so far.
type judgedKey struct {
	lines   []judgedLine
	evening *keyEvening
	// The noise's power in the start and in the body, at each judged velocity.
	noiseStart, noiseBody [len(judgedVelocities)]float64
}

type judgedLine struct {
	*stringing.Line
	onString bool
	powers   [len(judgedVelocities)]float64
	// start and body are at 0 dB. Those of a faint line are not kept up to date.
	start, body stringing.Image
	faint       bool
}

// A line under faintShare of the strongest has no say in its key's sustain.
const faintShare = 1e-3

func newJudgedKey(t *tone, e *keyEvening) judgedKey {
	k := judgedKey{evening: e, lines: make([]judgedLine, 0, t.lineCount())}
	strongest := 0.0
	for kind, lines := range t.lines {
		for i := range lines {
			l := judgedLine{Line: &lines[i], onString: kind != int(body)}
			for v, velocity := range judgedVelocities {
				l.powers[v] = dsp.Gain(2 * stringing.Among(t.velocities, velocity).Of(l.LevelsDB))
			}
			l.measure(1)
			strongest = max(strongest, l.loudest())
			k.lines = append(k.lines, l)
		}
	}
	for i := range k.lines {
		k.lines[i].faint = k.lines[i].loudest() < faintShare*strongest
	}
	for _, band := range t.noise {
		for part, dbPerSecond := range band.DBPerSecond {
			fall := 2 * dsp.NepersPerDB * dbPerSecond
			early, late := math.Exp(-fall*startSeconds), math.Exp(-fall*bodySeconds)
			for v, velocity := range judgedVelocities {
				// A noise's level is its power on each side, where a mode's is twice that.
				power := 4 * dsp.Gain(2*stringing.Among(t.velocities, velocity).Of(band.LevelsDB[part]))
				k.noiseStart[v] += power * (1 - early) / fall
				k.noiseBody[v] += power * (early - late) / fall
			}
		}
	}
	return k
}

func (l *judgedLine) loudest() float64 {
	return max(l.powers[0], l.powers[1]) * (l.start.Power() + l.body.Power())
}

// measure integrates the line's image over its start and its body, with its decay at some ratio.
func (l *judgedLine) measure(decayRatio float64) {
	var room [stringing.MostModes + 1]stringing.Mode
	var poles, early, late [len(room)]complex128
	modes := l.AppendRising(room[:0])
	for i := range modes {
		if i < len(l.Modes) {
			modes[i].DBPerSecond = evenedDecay(modes[i].DBPerSecond, decayRatio)
		}
		poles[i] = modes[i].Pole()
		early[i] = cmplx.Exp(poles[i] * startSeconds)
		late[i] = cmplx.Exp(poles[i] * bodySeconds)
	}
	l.start, l.body = stringing.Image{}, stringing.Image{}
	for i := range modes {
		for j := range modes {
			a, b := &modes[i].Gains, &modes[j].Gains
			pole := poles[i] + cmplx.Conj(poles[j])
			inverse := cmplx.Conj(pole) * complex(1/dsp.Power(pole), 0)
			atEarly, atLate := early[i]*cmplx.Conj(early[j]), late[i]*cmplx.Conj(late[j])
			addPair(&l.start, a, b, (atEarly-1)*inverse)
			addPair(&l.body, a, b, (atLate-atEarly)*inverse)
		}
	}
}

// addPair adds what two modes give together, where overlap is the integral of one times the conjugate of the other.
func addPair(image *stringing.Image, a, b *[2]complex128, overlap complex128) {
	image.Left += real(a[0] * cmplx.Conj(b[0]) * overlap)
	image.Right += real(a[1] * cmplx.Conj(b[1]) * overlap)
	image.Cross += a[1] * cmplx.Conj(b[0]) * overlap
}

// power is what a line's images are multiplied by, at a judged velocity.
func (k *judgedKey) power(l *judgedLine, v int) float64 {
	if !l.onString {
		return l.powers[v] * k.knockPower(v)
	}
	gain := tiltGain(k.evening.tiltDB, l.Place)
	return l.powers[v] * gain * gain
}

func (k *judgedKey) knockPower(v int) float64 { return dsp.Gain(2 * k.evening.knockDB[v]) }

// knockDB is what does not come from the strings against what does, at the start.
func (k *judgedKey) knockDB(v int) float64 {
	knock, strings := k.noiseStart[v], tiny
	for i := range k.lines {
		l := &k.lines[i]
		if l.onString {
			strings += l.powers[v] * l.start.Power()
		} else {
			knock += l.powers[v] * l.start.Power()
		}
	}
	return dsp.PowerDB(knock / strings)
}

// colour is the mean of the partials' octaves above the first, weighed by their amplitudes at the start.
func (k *judgedKey) colour() (octaves float64) {
	for v := range judgedVelocities {
		var sum, total float64
		for i := range k.lines {
			l := &k.lines[i]
			if l.onString && !l.faint {
				size := math.Sqrt(k.power(l, v) * l.start.Power())
				sum += size * math.Log2(max(l.Place, 1))
				total += size
			}
		}
		octaves += sum / (total + tiny) / float64(len(judgedVelocities))
	}
	return octaves
}

func (k *judgedKey) tilt(db float64) { k.evening.tiltDB = db }

// bodyDB is the tone's body against its start.
func (k *judgedKey) bodyDB() (db float64) {
	for v := range judgedVelocities {
		start, body := k.knockPower(v)*k.noiseStart[v], k.knockPower(v)*k.noiseBody[v]
		for i := range k.lines {
			l := &k.lines[i]
			power := k.power(l, v)
			start += power * l.start.Power()
			body += power * l.body.Power()
		}
		db += dsp.PowerDB(body/start) / float64(len(judgedVelocities))
	}
	return db
}

// lengthen multiplies the strings' times of decay by the exponential of an amount.
func (k *judgedKey) lengthen(amount float64) {
	k.evening.logDecay = -amount
	for i := range k.lines {
		if k.lines[i].onString && !k.lines[i].faint {
			k.lines[i].measure(math.Exp(-amount))
		}
	}
}
