package modes

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// The attack is the first attackSeconds, followed in steps of attackStep down to attackDepthDB.
	attackSeconds, attackStep, attackDepthDB = 0.07, 0.0025, 45
	// The lines of each octave from firstOctaveHz share a rise.
	firstOctaveHz, octaves = 50, 8
)

// risesMS are the rise times that are tried.
var risesMS = []float64{0.5, 1, 1.7, 2.8, 4.5, 7, 11, 17, 26}

func octaveOf(hz float64) int { return dsp.Clamp(int(math.Log2(hz/firstOctaveHz)), 0, octaves-1) }

// render plays some lines at the levels of one recording.
func render(lines []line, recording int, rate, seconds float64) analysis.Sound {
	const silent = 1e-13 // a power 130 dB under the tone's
	s := analysis.Sound{Rate: rate, Left: make([]float32, int(seconds*rate)), Right: make([]float32, int(seconds*rate))}
	for _, l := range lines {
		size := dsp.Gain(l.LevelsDB[recording])
		for _, m := range l.Rising() {
			turn := cmplx.Exp((m.Pole() + complex(0, 2*math.Pi*l.hz)) / complex(rate, 0))
			now := complex(size, 0)
			left, right := m.Gains[0], m.Gains[1]
			heard := dsp.PowerDB(size*size*(dsp.Power(left)+dsp.Power(right))/silent) / m.DBPerSecond
			for t := range dsp.Clamp(int(heard*rate), 0, len(s.Left)) {
				s.Left[t] += float32(real(left)*real(now) - imag(left)*imag(now))
				s.Right[t] += float32(real(right)*real(now) - imag(right)*imag(now))
				now *= turn
			}
		}
	}
	return s
}

// attack is the power of one octave of a sound, over its first steps.
func (k *key) attack(s analysis.Sound, octave int) (powers []float64) {
	centre := firstOctaveHz * math.Exp2(float64(octave)+0.5)
	filter := dsp.Bandpass(centre, 1.2*centre, s.Rate)
	squares := make([]float64, min(int(attackSeconds*s.Rate), len(s.Left)))
	for _, side := range [][]float32{s.Left, s.Right} {
		var state [4][2]float64
		for t := range squares {
			x := float64(side[t])
			for i := range state {
				x = filter.Step(&state[i], x)
			}
			squares[t] += x * x / 2
		}
	}
	step, period := int(attackStep*s.Rate), int(max(2*attackStep, 1/k.tuning.F0())*s.Rate)
	for end := step; end <= len(squares); end += step {
		sum := 0.0
		for _, square := range squares[max(end-period, 0):end] {
			sum += square
		}
		powers = append(powers, sum/float64(period))
	}
	return powers
}

// fitRises chooses, octave by octave, the rise that brings the model's attack nearest to the recordings'.
func (k *key) fitRises(lines []line) {
	var costs [octaves][]float64
	floor := dsp.Gain(-2 * attackDepthDB)
	for i, r := range k.recordings {
		var recorded [octaves][]float64
		for octave := range recorded {
			recorded[octave] = k.attack(r.Sound, octave)
		}
		for choice, rise := range risesMS {
			for l := range lines {
				lines[l].RiseMS = rise
			}
			model := render(lines, i, r.Rate, attackSeconds)
			for octave := range costs {
				if i == 0 {
					costs[octave] = append(costs[octave], 0)
				}
				for step, power := range k.attack(model, octave)[:len(recorded[octave])] {
					costs[octave][choice] += math.Abs(math.Log((power + floor) / (recorded[octave][step] + floor)))
				}
			}
		}
	}
	for i := range lines {
		own := costs[octaveOf(lines[i].hz)]
		choice := slices.Index(own, slices.Min(own))
		lines[i].RiseMS = risesMS[choice]
		k.limits.Rises++
		if choice == 0 || choice == len(risesMS)-1 {
			k.limits.RisesAtEnd++
		} else { // the lowest point of a parabola through the best three
			before, after := own[choice-1]-own[choice], own[choice+1]-own[choice]
			lines[i].RiseMS *= math.Pow(risesMS[choice+1]/risesMS[choice-1], (before-after)/(before+after+1e-12)/4)
		}
	}
}
