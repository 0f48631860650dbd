package modal

import (
	"math"
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// A line with leadingShare of its key's power, or more, is brought to the key's place. One with under freeShare
	// keeps its own, and so the piano keeps its width.
	freeShare, leadingShare = 0.004, 0.08
	// A leading line keeps ownPlace of its distance from the key's place.
	ownPlace = 0.25
	// Its two channels end up from nearestPhase to widestPhase radians apart: far enough to be wide, and too near to cancel.
	nearestPhase, widestPhase = 0.75, 1.15
)

// turn moves a line between the channels. It is a rotation of the two gains of each mode, so the power of both
// channels together stays as it was at every instant, and with it the line's level, decay and beats.
type turn struct {
	// The right channel leads the left by phase. The turn adds shift to that, and swings the line to the right by an angle.
	phase, shift, swing float64
}

func (t *turn) apply(modes []stringing.Mode, share float64) {
	if t.shift == 0 && t.swing == 0 {
		return
	}
	sin, cos := math.Sincos(share * t.swing)
	align, restore := cmplx.Rect(1, -t.phase), cmplx.Rect(1, t.phase+share*t.shift)
	for i := range modes {
		gains := &modes[i].Gains
		left, right := gains[0], gains[1]*align
		gains[0] = complex(cos, 0)*left - complex(sin, 0)*right
		gains[1] = (complex(sin, 0)*left + complex(cos, 0)*right) * restore
	}
}

// placedLine is a line on its way to its key's place.
type placedLine struct {
	share float64 // of the key's power, as the mean over the judged velocities
	pull  float64 // from 0 for a line that stays to 1 for a leading one
	// Its balance is reach times the sine of its angle. Reach is under 1 if its modes lie apart.
	reach, angle float64
}

// angleFor is where the line goes if the leading ones are drawn to an angle.
func (l *placedLine) angleFor(target float64) float64 {
	return l.angle + l.pull*(1-ownPlace)*(target-l.angle)
}

// place finds the turns that put the key where an even keyboard has it.
func (k *judgedKey) place(key int) []turn {
	lines := k.placedLines()
	// The target makes up for the lines that stay, so that the key as a whole is in its place.
	const halvings = 10
	target := 0.0
	for i, step := 0, math.Pi/4; i < halvings; i, step = i+1, step/2 {
		balance := 0.0
		for j := range lines {
			balance += lines[j].share * lines[j].reach * math.Sin(lines[j].angleFor(target))
		}
		target += math.Copysign(step, stringing.EvenBalance(key)-balance)
	}
	turns := make([]turn, len(lines))
	for i := range lines {
		l, phase := &lines[i], cmplx.Phase(k.lines[i].start.Cross)
		bounded := math.Copysign(nearestPhase+(widestPhase-nearestPhase)*math.Abs(phase)/math.Pi, phase)
		turns[i] = turn{phase: phase, shift: l.pull * (bounded - phase), swing: (l.angleFor(target) - l.angle) / 2}
	}
	return turns
}

func (k *judgedKey) placedLines() []placedLine {
	lines := make([]placedLine, len(k.lines))
	for v := range judgedVelocities {
		total := k.knockPower(v) * k.noiseStart[v]
		for i := range k.lines {
			total += k.power(&k.lines[i], v) * k.lines[i].start.Power()
		}
		for i := range lines {
			share := k.power(&k.lines[i], v) * k.lines[i].start.Power() / total
			lines[i].share += share / float64(len(judgedVelocities))
			lines[i].pull = max(lines[i].pull, dsp.Clamp(math.Log(share/freeShare)/math.Log(leadingShare/freeShare), 0, 1))
		}
	}
	for i := range lines {
		image := k.lines[i].start
		across := 2 * cmplx.Abs(image.Cross) / image.Power()
		lines[i].reach = math.Hypot(image.Balance(), across)
		lines[i].angle = math.Atan2(image.Balance(), across)
	}
	return lines
}
