// Package papers repeats the measurements of the papers on our own sound, for the tests and the manual.
package papers

import (
	"fmt"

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

// SustainAt are the settings that give each of PedalTones a ratio of decay times. The model is told the paper's, and 1 turns that off.
func SustainAt(ratio float64) (settings []string) {
	for _, tone := range PedalTones {
		settings = append(settings, fmt.Sprintf("keys.%s.pedal_sustain=%g", piano.Name(tone.Note), ratio))
	}
	return settings
}

// A note is struck at strikeSeconds, when the pedal's own noise is over.
const strikeSeconds = 1

// playBoth renders six seconds of a note without the pedal, and with it.
func playBoth(p pianotest.Piano, note, velocity int) (without, with analysis.Sound) {
	const at = strikeSeconds
	tone := pianotest.Score{}.On(at, note, velocity)
	return p.Play(tone, at+6).Cut(at, at+6), p.Play(tone.Pedal(0, 127), at+6).Cut(at, at+6)
}

func decayRatio(without, with analysis.Sound) float64 {
	return with.Level(0.05).T60() / without.Level(0.05).T60()
}

// DecayRatio is FullPedal.DecayRatio alone.
func DecayRatio(p pianotest.Piano, note, velocity int) float64 {
	return decayRatio(playBoth(p, note, velocity))
}

// MeasurePedal follows Lehtonen et al. 2007, sections III and IV A 5.
func MeasurePedal(p pianotest.Piano, note, velocity int) FullPedal {
	const at = strikeSeconds
	var m FullPedal
	m.Without, m.With = playBoth(p, note, velocity)
	m.LevelDB = m.With.LevelDB(0, 0.1) - m.Without.LevelDB(0, 0.1)
	m.DecayRatio = decayRatio(m.Without, m.With)
	m.ResidualDB = ResidualRise(m.Without, m.With, m.Without.Pitch(note).Tuning)
	open := pianotest.Score{}.On(at, note, velocity).Off(at+2, note)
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
