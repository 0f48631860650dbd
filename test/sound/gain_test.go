package sound

import (
	"fmt"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// eachBareVoice gives a test the waveguide, commuted and sample voices, with no engine around them.
func eachBareVoice(t *testing.T, settings []string, test func(t *testing.T, voice engine.Voice)) {
	t.Parallel()
	for _, name := range []string{"waveguide", "commuted", "sample"} {
		t.Run(name, func(t *testing.T) {
			e := pianotest.New(t, dry(slices.Concat(voiceSettings(t)[name], settings)...)...)
			if !e.Voice.Info().Gains {
				t.Fatal("the voice does not say that it obeys a strike's gain")
			}
			test(t, e.Voice)
		})
	}
}

// errorDB is how far the peak of the difference between two waves lies from that of the second, once it has a gain.
func errorDB(got, want []float64, gainDB float64) float64 {
	difference := slices.Clone(got)
	for i, x := range want {
		difference[i] -= dsp.Gain(gainDB) * x
	}
	return peakDB(difference) - peakDB(want) - gainDB
}

func TestAStrikesGainChangesItsLevelAndNotItsTimbre(t *testing.T) {
	eachBareVoice(t, nil, func(t *testing.T, voice engine.Voice) {
		for _, key := range []int{5, 39, 75} {
			play := func(gainDB float64) []float64 {
				voice.Clear()
				voiceOutput(voice, 0.01)
				return voiceOutput(voice, 0.2, engine.Strike{Key: key, Velocity: 120, GainDB: gainDB})
			}
			plain := play(0)
			for _, gainDB := range []float64{-20, 20} {
				within(t, fmt.Sprintf("key %d at %g dB: error, dB", key, gainDB), errorDB(play(gainDB), plain, gainDB), -inf, -50)
			}
		}
	})
}

func TestARestrikeWithAnotherGainLeavesTheOldToneItsLevel(t *testing.T) {
	// The knock and the beats start afresh with the block of a loud strike, and would hide the old tone.
	eachBareVoice(t, []string{"voicing.knock_db=-60", "voicing.ring_db=-60", "voicing.beating=0"}, func(t *testing.T, voice engine.Voice) {
		for _, key := range []int{15, 39} {
			// This renders what sounds from half a second after a first strike. A velocity of 0 leaves that strike out.
			after := func(first engine.Strike, second ...engine.Strike) []float64 {
				voice.Clear()
				voiceOutput(voice, 0.01)
				if first.Velocity > 0 {
					voiceOutput(voice, 0.5, first)
				}
				return voiceOutput(voice, 0.2, second...)
			}
			loud := engine.Strike{Key: key, Velocity: 100, GainDB: 15}
			faint := engine.Strike{Key: key, Velocity: 100, GainDB: -20}
			// A modelled hammer takes a little from a string that moves far more than it does.
			within(t, fmt.Sprint("key ", key, ": a loud tone under a faint strike, dB"), peakDB(after(loud, faint))-peakDB(after(loud)), -4, 1.5)
			within(t, fmt.Sprint("key ", key, ": a loud strike over a faint tone, dB"), peakDB(after(faint, loud))-peakDB(after(engine.Strike{}, loud)), -1.5, 1.5)
			loud.Frame = engine.BlockFrames - 1
			within(t, fmt.Sprint("key ", key, ": the faint tone just before it, error in dB"), errorDB(after(faint, loud)[:loud.Frame/2], after(faint)[:loud.Frame/2], 0), -inf, -20)
		}
	})
}
