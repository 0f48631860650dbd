package papers

import (
	"math"

	"github.com/aliquot-piano/aliquot/engine/action"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// G3 is the note of Stulov et al. 2012, and Lifted the height that stands for full pedal.
const (
	G3     = 55
	Lifted = 10.0
)

// PedalFor is the value of CC64 that holds G3's damper nearest to a height.
func PedalFor(params action.Params, heightMM float64) (best int) {
	least := math.Inf(1)
	for value := range 128 {
		a := action.New(params, pianotest.Rate)
		a.Handle(0xB0, 64, byte(value), 0)
		for range 200 {
			a.Advance(false)
		}
		off := math.Abs(float64(a.Advance(false).Dampers[G3-21].HeightMM) - heightMM)
		if off < least {
			best, least = value, off
		}
	}
	return best
}

// PartPedal plays 4 s of a note that is let go at 1 s, with the pedal at a value.
func PartPedal(p pianotest.Piano, note, velocity, pedal int) analysis.Sound {
	const at = 0.5
	return p.Play(pianotest.Score{}.Pedal(0, pedal).On(at, note, velocity).Off(at+1, note), at+4).Cut(at, at+4)
}

// EighthPartialDB is the level of that partial over its neighbours, soon after PartPedal lets the key go.
func EighthPartialDB(sound analysis.Sound, tuning piano.Tuning) float64 {
	spectrum := sound.Spectrum(1.2, 2)
	level := func(n float64) float64 { return spectrum.BandDB(tuning.PartialHz(n)-30, tuning.PartialHz(n)+30) }
	return level(8) - (level(7)+level(9))/2
}
