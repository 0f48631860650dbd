package waveguide

import (
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/soundboard"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// mostMakeUpDB bounds what a partial is given back, since a narrow dip of the board's moves as the partial dies.
const mostMakeUpDB = 9

// makeUp is what a key's first partials lose to the soundboard's modes when the key is heard as one source.
type makeUp struct {
	on bool // It is chosen as the strings start, so that a key that rings does not jump.
	db [stringing.VoicedPartials]float64
	// evenDB is what they are given back otherwise, for the key's place on an even keyboard.
	evenDB [stringing.VoicedPartials]float64
}

func (v *voice) measureMakeUp(params soundboard.Params) {
	board := soundboard.New(params, v.rate)
	for key := range v.voicings {
		for i := range stringing.VoicedPartials {
			hz, _ := stringing.Equalizer(v.strings.Keys[key].Tuning, i)
			if hz > 0 {
				v.voicings[key].makeUp.db[i] = dsp.Clamp(board.PlacedLossDB(engine.Region(key), hz, v.strings.Keys[key].Plan.Pan), -mostMakeUpDB, mostMakeUpDB)
			}
		}
	}
}

// at is the gain of one of a key's equalizers, in dB.
func (m *makeUp) at(equalizer int) float64 {
	switch {
	case equalizer >= len(m.db):
		return 0
	case m.on:
		return m.db[equalizer]
	}
	return m.evenDB[equalizer]
}
