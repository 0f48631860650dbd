// Package papers repeats the measurements of the papers on our own sound, for the tests and the manual.
package papers

import (
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// PedalTones are the notes of Lehtonen et al. 2007, Table II, with its ratios of decay times.
var PedalTones = []struct {
	Note  int
	Ratio float64
}{{36, 0.89}, {48, 1.18}, {60, 1.61}, {74, 1.24}, {84, 1}}

// LowBarks is the number of Bark bands under 2.5 kHz.
const LowBarks = 14

// FullPedal is what full pedal does to one tone.
type FullPedal struct {
	Without, With analysis.Sound
	LevelDB       float64
	DecayRatio    float64
	// ResidualDB is the rise between the partials, by Bark band.
	ResidualDB []float64
	// RingDB is what the other strings have left 3 s after the strike, when its key is damped at
	// 2 s, against the tone at 0.2 s.
	RingDB float64
}

// MeasurePedal follows Lehtonen et al. 2007, sections III and IV A 5.
func MeasurePedal(p pianotest.Piano, note, velocity int) FullPedal {
	const at = 1 // the pedal's own noise is over by then
	tone := pianotest.Score{}.On(at, note, velocity)
	m := FullPedal{Without: p.Play(tone, at+6).Cut(at, at+6), With: p.Play(tone.Pedal(0, 127), at+6).Cut(at, at+6)}
	m.LevelDB = m.With.LevelDB(0, 0.1) - m.Without.LevelDB(0, 0.1)
	m.DecayRatio = m.With.Level(0.05).T60() / m.Without.Level(0.05).T60()
	m.ResidualDB = ResidualRise(m.Without, m.With, m.Without.Pitch(note).Tuning)
	open := tone.Off(at+2, note)
	for other := piano.LowestNote; other <= piano.HighestNote; other++ {
		if other != note {
			open = open.On(0, other, 1)
		}
	}
	ring := p.Play(open, at+3.5)
	m.RingDB = ring.LevelDB(at+3, at+3.5) - ring.LevelDB(at+0.2, at+0.7)
	return m
}

// ResidualRise is how much more one tone has between its partials than another, by Bark band.
func ResidualRise(dry, wet analysis.Sound, tuning piano.Tuning) []float64 {
	rise := wet.FromOnset().Residual(tuning)
	for i, db := range dry.FromOnset().Residual(tuning) {
		rise[i] -= db
	}
	return rise
}
