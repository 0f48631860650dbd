package sample_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

type regulated interface {
	Regulate(preset *configs.Preset) (engine.VoiceInfo, error)
}

func regulate(t *testing.T, p pianotest.Piano, path string, settings ...string) engine.VoiceInfo {
	t.Helper()
	info, err := p.Voice.(regulated).Regulate(pianotest.Preset(t, bare(path, settings...)...))
	pianotest.Must(t, err)
	return info
}

// goOn renders more of what sounds.
func goOn(p pianotest.Piano, seconds float64) analysis.Sound {
	frames := int(seconds * float64(p.Rate))
	sound := analysis.Sound{Rate: float64(p.Rate), Left: make([]float32, frames), Right: make([]float32, frames)}
	p.Process(nil, sound.Left, sound.Right)
	return sound
}

func TestTuningHoldsFromTheNextStrike(t *testing.T) {
	path := library(t, "<region> sample=1000.wav pitch_keycenter=83")
	p := open(t, path)
	p.Note(83, 127, 0.2)
	before := p.Voice.Info().Tunings[83-engine.LowestNote].FirstHz
	after := regulate(t, p, path, "tuning.pitch_hz=415").Tunings[83-engine.LowestNote].FirstHz
	within(t, "the resonance's A4, Hz", 440*after/before, 414.99, 415.01)
	held := goOn(p, 0.3)
	within(t, "the held note, Hz", held.Spectrum(0, 0.3).PeakHz(900, 1100), 999, 1001)
	within(t, "the held note, dB", tone(held, 1000, 0, 0.3), -0.5, 0.5)
	within(t, "the next note's A4, Hz", 0.44*p.Note(83, 127, 0.3).Spectrum(0, 0.3).PeakHz(900, 1100), 414.5, 415.5)
}

func TestLevelGlidesUnderAHeldNote(t *testing.T) {
	path := library(t, "<region> sample=400.wav key=60 volume_oncc20=-20")
	for _, setting := range []string{"samples.gain_db=-20", "samples.controls=[[20,127]]"} {
		p := open(t, path)
		p.Note(60, 127, 0.1)
		before := goOn(p, 0.1007)
		regulate(t, p, path, setting)
		after := goOn(p, 0.2)
		within(t, setting+": dB", tone(after, 400, 0.05, 0.2), -20.5, -19.5)
		wave, step := slices.Concat(before.Left, after.Left), 0.0
		for i := range len(wave) - 1 {
			step = max(step, math.Abs(float64(wave[i+1]-wave[i])))
		}
		within(t, setting+": the largest step, against the sine's", step/(before.Peak()*dsp.Omega(400, before.Rate)), 0, 1.05)
	}
}

func TestARegulatedLibrarySoundsAsOneThatWasLoadedSo(t *testing.T) {
	path := library(t, switched+" <global> <region> sample=400.wav tune_oncc20=50")
	keyMap := pianotest.Write(t, filepath.Dir(path), "map.kbm", "0\n0\n127\n60\n69\n432\n0\n")
	var chord score
	for note := 30; note < 100; note++ {
		chord = chord.On(0, note, 30)
	}
	for _, setting := range []string{
		"tuning.temperament=meantone", "tuning.kbm=" + keyMap, "samples.gain_db=-9", "samples.switch=Natural", "samples.controls=[[20,127]]", "samples.polyphony=200",
	} {
		p, loaded := open(t, path, "samples.polyphony=8"), open(t, path, "samples.polyphony=8", setting)
		before := p.Play(chord, 0.1)
		info := regulate(t, p, path, "samples.polyphony=8", setting)
		got, want := p.Play(chord, 0.1), loaded.Play(chord, 0.1)
		within(t, setting+": the change, dB", before.Minus(want).LevelDB(0, 0.1)-want.LevelDB(0, 0.1), -20, inf)
		within(t, setting+": the difference, dB", got.Minus(want).LevelDB(0, 0.1)-want.LevelDB(0, 0.1), -inf, -80)
		if info.Tunings != loaded.Voice.Info().Tunings {
			t.Errorf("%s: the resonance is tuned differently", setting)
		}
	}
}

func TestLowerPolyphonyCutsNoHeldNote(t *testing.T) {
	path := library(t, "<region> sample=400.wav pitch_keytrack=0")
	var chord score
	for note := 50; note < 70; note++ {
		chord = chord.On(0, note, 20)
	}
	p := open(t, path)
	before := tone(p.Play(chord, 0.2), 400, 0.1, 0.2)
	for _, polyphony := range []int{8, 1024, 300} {
		regulate(t, p, path, fmt.Sprint("samples.polyphony=", polyphony))
		within(t, "dB", tone(goOn(p, 0.2), 400, 0.1, 0.2)-before, -0.1, 0.1)
	}
}

func TestABadSwitchChangesNothing(t *testing.T) {
	path := library(t, switched)
	p := open(t, path)
	if _, err := p.Voice.(regulated).Regulate(pianotest.Preset(t, bare(path, "samples.gain_db=-20", "samples.switch=missing")...)); err == nil {
		t.Error("a switch that the library lacks was accepted")
	}
	within(t, "dB", tone(p.Note(60, 127, 0.2), 1000, 0.05, 0.2), -0.5, 0.5)
}
