package regulation

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var within = pianotest.Within

func TestASpectrogramFindsAToneAtAnyRate(t *testing.T) {
	var levels []float64
	for _, rate := range []float64{16000, 44100, 48000, 96000} {
		wave := make([]float32, int(rate))
		for i := range wave[len(wave)/2:] {
			wave[len(wave)/2+i] = float32(math.Sin(2 * math.Pi * 880 * float64(i) / rate))
		}
		s := NewSpectrogram(analysis.Sound{Rate: rate, Left: make([]float32, len(wave)), Right: wave})
		within(t, "the loudest band's note", float64(LowestNote+slices.Index(s[35][:], slices.Max(s[35][:]))), 81, 81)
		within(t, "at its start, against its full level, dB", dsp.PowerDB(float64(s[25][45]/s[35][45])), -5, -2)
		levels = append(levels, dsp.PowerDB(float64(s[35][45])))
	}
	within(t, "spread of the level over the rates, dB", slices.Max(levels)-slices.Min(levels), 0, 0.3)
}

func TestARoomKeepsThePowerAndDecaysInItsTime(t *testing.T) {
	dry := make(Spectrogram, 200)
	dry[0][0] = 1
	placed, total := new(Room).Place(dry, 0), 0.0
	for i := range placed {
		total += float64(placed[i][0])
	}
	within(t, "power", total, 0.999, 1.001)
	within(t, "fall in a second, dB", dsp.PowerDB(float64(placed[1][0]/placed[51][0])), 59.9, 60.1)
}

func TestTheFitFindsTheDampersAgainAndSaysWhatWasNotPlayed(t *testing.T) {
	pianotest.Long(t)
	var notes pianotest.Score
	for i := range 18 {
		at, note := 0.5*float64(i), 40+i*7%30
		notes = notes.On(at, note, 80).Off(at+0.2, note)
	}
	sound := pianotest.New(t, "damper.fall_ms=50", "room.model=studio", "room.level=0.2").Play(notes, 9.5)
	var options Options
	for _, u := range unknowns {
		if u.parameter != "damper.fall_ms" && u.topic != softTopic {
			options.Fixed = append(options.Fixed, u.parameter)
		}
	}
	start := pianotest.Preset(t)
	result, err := Fit(context.Background(), start, []Piece{{Sound: sound, Song: &midiio.Song{Events: notes.Sorted()}}}, options)
	pianotest.Must(t, err)
	within(t, "the dampers' fall, ms", result.Preset.Engine.Damper.FallMS, 40, 62)
	if !slices.Equal(result.Untold, []string{softTopic}) || result.Preset.Engine.Dynamics != start.Engine.Dynamics {
		t.Errorf("untold: %q, with the dynamics %v", result.Untold, result.Preset.Engine.Dynamics)
	}
}

func TestTooLittleMusicIsRefused(t *testing.T) {
	_, err := Fit(context.Background(), pianotest.Preset(t), []Piece{{Sound: analysis.Sound{Rate: 48000}, Song: &midiio.Song{}}}, Options{})
	if err == nil || !strings.Contains(err.Error(), "too short") {
		t.Errorf("got %v", err)
	}
}
