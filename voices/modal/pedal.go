package modal

import (
	"math/cmplx"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

const (
	// A tone's decay time is that of a line through its first six seconds (Lehtonen et al. 2007), here in steps.
	overallSeconds, overallSteps = 6, 12
	// What lies deepestDB under its start is lost in the room, and does not count.
	deepestDB = 55
	// mostRelief is the share of a mode's decay that the pedal may take away.
	mostRelief = 0.8
)

// pedalRelief is the dB/s that full pedal takes off a key's modes, to give it its PedalSustain. The open strings
// hand back some of what they take, which a feed-forward resonance cannot do.
func pedalRelief(plan *stringing.Key, lines []voicedLine) float64 {
	var powers [overallSteps]float64
	for _, l := range lines {
		if l.kind != partial || l.Place > feltPartials {
			continue
		}
		var sides [overallSteps][2]complex128
		for _, m := range l.Modes {
			now := cmplx.Exp(m.Pole() * overallSeconds / overallSteps / 2)
			turn := now * now
			for i := range sides {
				sides[i][0], sides[i][1], now = sides[i][0]+now*m.Gains[0], sides[i][1]+now*m.Gains[1], now*turn
			}
		}
		size := dsp.Gain(2 * (l.LevelsDB[len(l.LevelsDB)/2] + l.trimDB))
		for i := range powers {
			powers[i] += size * (dsp.Power(sides[i][0]) + dsp.Power(sides[i][1]))
		}
	}
	var slope, spread float64
	for i, power := range powers {
		seconds := (float64(i) - (overallSteps-1)/2.0) * overallSeconds / overallSteps
		slope, spread = slope+seconds*max(dsp.PowerDB(power), dsp.PowerDB(powers[0])-deepestDB), spread+seconds*seconds
	}
	return max(-slope/spread, 0) * (1 - 1/plan.PedalSustain)
}
