package program

import (
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/papers"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestFxPutsThePedalOnRecordedNotes(t *testing.T) {
	h := newHome(t)
	for _, name := range []string{"splendid/Samples/FF C#1.flac", "splendid/Samples/MF C2.flac", "splendid/Samples/MF C3.flac", "splendid/Samples/FF D4.flac", "upright-kw/samples/F#4vH.flac"} {
		path := pianotest.Data(t, "pianos/"+name)
		dry := pianotest.Read(t, path)
		for _, model := range []string{"bank", "strings"} {
			h.run("fx", path, "-o", "wet.wav", "--set", "resonance.model="+model)
			wet := h.sound("wet.wav")
			rise := papers.ResidualRise(dry, wet, dry.Pitch(0).Tuning)
			within(t, name+", "+model+": residual, dB", stat.Mean(rise[:papers.LowBarks], nil)-(wet.LevelDB(0, 0.1)-dry.LevelDB(0, 0.1)), 5, 30)
		}
	}
}

func TestFxAddsAndCancelsBeating(t *testing.T) {
	h, path := newHome(t), pianotest.Data(t, "pianos/splendid/Samples/MF C2.flac")
	dry := pianotest.Read(t, path)
	tuning := dry.Pitch(48).Tuning
	envelope := func(s analysis.Sound, n float64) analysis.Envelope {
		return s.Envelopes([]analysis.Band{analysis.Around(tuning.PartialHz(n), tuning.F0())}, tuning.F0(), 0.02)[0].Between(0.1, 4)
	}
	wobble := func(s analysis.Sound, n float64) float64 {
		_, left := envelope(s, n).TwoStage()
		return stat.StdDev(left, nil)
	}
	h.run("fx", path, "-o", "calm.wav", "--cancel", "4,5,7")
	for _, n := range []float64{4, 5, 7} {
		within(t, "beating left, share", wobble(h.sound("calm.wav"), n)/wobble(dry, n), 0, 0.5)
	}
	h.run("fx", path, "-o", "beat.wav", "--beat", "2:5:1")
	added := envelope(h.sound("beat.wav"), 2)
	for i, db := range envelope(dry, 2).DB {
		added.DB[i] -= db
	}
	beat := analysis.FitBeat(added.Seconds, added.DB, nil, 0.3)
	within(t, "rate, Hz", beat.BeatHz, 0.97, 1.03)
	within(t, "depth, dB", beat.DepthDB, 4.5, 5.5)
}

func TestCalibratedResonanceIsWrittenPlottedAndPlayed(t *testing.T) {
	h, bridge := newHome(t), papers.NewBridge(papers.StringHz(100, 10, 60), 3, 1)
	pianotest.Save(t, h.path("a.wav"), bridge.Board)
	pianotest.Save(t, h.path("b.wav"), bridge.Register)
	h.run("calibrate", "resonance", "--soundboard", "a.wav", "--register", "b.wav", "-o", "mine.toml")
	modes := pianotest.Preset(t, "preset="+h.path("mine.toml")).Engine.Resonance.Modes
	within(t, "modes", float64(len(modes)), 75, 115)
	h.run("render", h.song("a.mid", score{}.Pedal(0, 127).On(0.1, 48, 100)), "-o", "out.wav", "--preset", "mine.toml")
	within(t, "peak", h.sound("out.wav").Peak(), 0.02, 0.9)
}
