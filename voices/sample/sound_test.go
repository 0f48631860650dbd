package sample_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/samples"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestInterpolationLeavesNoArtefacts(t *testing.T) {
	worst := -inf
	for _, rate := range []float64{22050, 44100, 96000, 192000} {
		for _, share := range []float64{0.01, 0.2, 0.41} {
			path := library(t, "<region> sample=a.sfz.wav")
			pianotest.Save(t, path+".wav", sine(share*rate, rate, 1))
			for _, semitones := range []int{-12, -1, 0, 1, 3, 7} {
				spectrum, hz := open(t, path).Note(60+semitones, 127, 0.5).Spectrum(0.05, 0.5), share*rate*dsp.Ratio(100*float64(semitones))
				worst = max(worst, dsp.PowerDB(spectrum.Band(0, min(hz-150, 20000))+spectrum.Band(hz+150, 20000))-full)
				if hz < 19000 {
					within(t, fmt.Sprintf("%.0f Hz at %g Hz, dB", hz, rate), spectrum.BandDB(hz-150, hz+150)-full, -1.5, 0.1)
				}
			}
		}
	}
	within(t, "artefacts, dB", worst, -inf, -80)
}

func TestResonanceFollowsTheLibrarysTuning(t *testing.T) {
	dir := t.TempDir()
	pianotest.Save(t, filepath.Join(dir, "a.wav"), pianotest.New(t, "preset=grand", "tuning.pitch_hz=432").Note(57, 90, 2))
	tunings := open(t, pianotest.Write(t, dir, "a.sfz", "<region> sample=a.wav pitch_keycenter=57 tune=5")).Voice.Info().Tunings
	_, want := pianotest.Preset(t, "preset=grand", "tuning.pitch_hz=432").Piano.Voiced(57 - 21)
	within(t, "cents", dsp.Cents(tunings[59-21].FirstHz/want.FirstHz), 203.5, 206.5)
}

func TestFolderOfNotesPlaysEveryKeyAtItsPitch(t *testing.T) {
	dir, model := t.TempDir(), pianotest.New(t, "preset=grand")
	for name, note := range map[string]int{"C3": 48, "C4": 60, "C5": 72} {
		pianotest.Save(t, filepath.Join(dir, name+"_p.wav"), model.Note(note, 58, 1.5))
		pianotest.Save(t, filepath.Join(dir, name+"_ff.wav"), model.Note(note, 114, 1.5))
	}
	p := open(t, dir)
	for note := 45; note < 77; note += 4 {
		within(t, "note", float64(p.Note(note, 100, 1).Pitch(0).Note), float64(note), float64(note))
		within(t, "dB from velocity 80 to 90", p.Note(note, 90, 0.3).LevelDB(0, 0.3)-p.Note(note, 80, 0.3).LevelDB(0, 0.3), 1, 5)
	}
}

func apart(a, b analysis.Sound) float64 {
	x, y := a.FromOnset().Spectra(), b.FromOnset().Spectra()
	p, q := x.Picture(), y.Picture()
	return p.Distance(&q)
}

func TestRealLibrariesSoundAsTheirRecordings(t *testing.T) {
	for _, name := range []string{"splendid/Splendid Grand Piano.sfz", "upright-kw"} {
		path := pianotest.Data(t, "pianos/"+name)
		notes, _, err := samples.Notes(path)
		pianotest.Must(t, err)
		p, sum, count := open(t, path), 0.0, 0.0
		for i := 0; i < len(notes); i += 5 {
			sum, count = sum+apart(p.Note(notes[i].Key, notes[i].Velocity, 2.1), pianotest.Read(t, notes[i].Path)), count+1
		}
		within(t, name+": notes", float64(len(notes)), 66, 226)
		within(t, name+": distance, dB", sum/count, 0, 1)
	}
}
