package calibrate

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/samples"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// choked is a note whose damper rests on the string.
func choked(s analysis.Sound) analysis.Sound {
	const dbPerSecond = 90
	for i := range s.Left {
		gain := float32(dsp.Gain(-dbPerSecond * float64(i) / s.Rate))
		s.Left[i] *= gain
		s.Right[i] *= gain
	}
	return s
}

func saveNote(t *testing.T, dir string, note, velocity int, s analysis.Sound) Note {
	t.Helper()
	title := fmt.Sprintf("%d-%d.wav", note, velocity)
	path := pianotest.Save(t, filepath.Join(dir, title), s)
	return Note{Note: samples.Note{Path: path, Key: note, Velocity: velocity}, Title: title}
}

// In the library, one recording of B4 is choked, and all of D#5.
func checkMending(t *testing.T, fitter Fitter) {
	t.Helper()
	dir := t.TempDir()
	truth := pianotest.New(t, "preset=salamander", "voicing.evenness=0", "room.level=0")
	var notes []Note
	for note := 67; note <= 79; note += 2 {
		for _, velocity := range []int{50, 100} {
			sound := truth.Note(note, velocity, 2)
			if note == 71 && velocity == 100 || note == 75 {
				sound = choked(sound)
			}
			notes = append(notes, saveNote(t, dir, note, velocity, sound))
		}
	}
	preset, fit, err := fitter(t.Context(), notes, func(float64) {})
	pianotest.Must(t, err)
	report := fmt.Sprint(fit.Failed)
	t.Log(report)
	if len(fit.Failed) != 2 || fit.Failed[0].Key != "B4" || !strings.HasSuffix(fit.Failed[0].Remedy, "without 71-100.wav") ||
		fit.Failed[1].Key != "D#5" || fit.Failed[1].Remedy != fromNeighbours {
		t.Errorf("the report is %s", report)
	}
	within(t, "notes", float64(fit.Notes), 11, 11)
	within(t, "keys", float64(fit.Keys), 6, 6)
	within(t, "evenness", preset.Piano.Voicing.Evenness, 1, 1)
	path := filepath.Join(dir, "fitted.toml")
	pianotest.Must(t, preset.Save(path, ""))
	saved, err := configs.Load(path)
	pianotest.Must(t, err)
	saved.Piano.Voicing.Evenness = 0
	fitted := pianotest.At(t, rate, saved)
	for _, note := range []int{71, 75} {
		within(t, piano.Name(note)+"'s fall against the truth, dB", fallDB(fitted.Note(note, 100, 2))-fallDB(truth.Note(note, 100, 2)), -6, 6)
	}
}

func TestModalFitMendsAndNamesSpoiledKeys(t *testing.T) {
	pianotest.Long(t)
	checkMending(t, Modal)
}

func TestWaveguideFitMendsAndNamesSpoiledKeysAndComesNear(t *testing.T) {
	pianotest.Fits(t)
	checkMending(t, Voice)
}

func TestTopKeyThatIsStretchedAlmostASemitoneIsHeard(t *testing.T) {
	sound := pianotest.New(t, "preset=concert", "keys.C8.cents=92").Note(108, 100, 1.5)
	_, err := listen(saveNote(t, t.TempDir(), 108, 100, sound))
	pianotest.Must(t, err)
}

func TestKnockBesideAPartialStaysNearItsRecording(t *testing.T) {
	pianotest.Fits(t)
	all, _, err := samples.Notes(pianotest.Data(t, "pianos/salamander"))
	pianotest.Must(t, err)
	var notes []samples.Note
	for _, note := range all {
		if note.Key == 48 {
			notes = append(notes, note)
		}
	}
	_, fit, err := Modal(t.Context(), Library(notes), func(float64) {})
	pianotest.Must(t, err)
	if len(fit.Failed) > 0 {
		t.Error(fit.Failed)
	}
}
