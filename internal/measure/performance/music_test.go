package performance

import (
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/measure/capture"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// improvise plays some notes at random, in two voices and on a grid, so that two seeds have much the same rhythm.
// With pedals, each bar has its own depth of the sustain pedal, and every third has the una corda.
func improvise(seed uint64, seconds float64, notes []int, pedals bool) pianotest.Score {
	const beat, bar = 0.25, 2.0
	random := rand.New(rand.NewPCG(seed, 1))
	var s pianotest.Score
	var busy [128]float64
	for at := 0.5; at < seconds-1; at += beat {
		for range 1 + random.IntN(2) {
			note, length := notes[random.IntN(len(notes))], []float64{0.12, 0.2, 0.45, 1.2}[random.IntN(4)]
			if busy[note] < at {
				s = s.On(at, note, 25+random.IntN(85)).Off(at+length, note)
				busy[note] = at + length
			}
		}
	}
	depths := []int{0, 127, 50, 0, 70, 90, 0, 60, 80, 40}
	for i := 0; pedals && float64(i)*bar < seconds; i++ {
		at := float64(i) * bar
		s = s.Pedal(at, 0).Pedal(at+0.2, depths[i%len(depths)]).CC(at, 67, []int{0, 0, 127}[i%3])
	}
	return s
}

func notesBetween(low, high int) (notes []int) {
	for note := low; note <= high; note++ {
		notes = append(notes, note)
	}
	return notes
}

func songOf(s pianotest.Score) *midiio.Song { return &midiio.Song{Events: s.Sorted()} }

// record plays a score by another clock.
func record(t *testing.T, preset *configs.Preset, s pianotest.Score, c clock, seconds float64) analysis.Sound {
	t.Helper()
	return pianotest.At(t, 44100, preset).Play(retime(songOf(s), c, seconds).Events, seconds)
}

// lowered is a sound as a recording of it is read.
func lowered(t *testing.T, sound analysis.Sound) analysis.Sound {
	t.Helper()
	low, err := capture.ReadLowered(t.Context(), pianotest.Save(t, filepath.Join(t.TempDir(), "take.wav"), sound), MostMinutes)
	pianotest.Must(t, err)
	return low
}
