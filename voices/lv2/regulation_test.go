package lv2_test

import (
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

func TestLevelGlidesUnderAHeldNote(t *testing.T) {
	before, after := preset(t, "MDA Piano", "resonance.model=off"), preset(t, "MDA Piano", "resonance.model=off", "plugin.gain_db=-20")
	changed, plain := pianotest.At(t, pianotest.Rate, before), pianotest.At(t, pianotest.Rate, before)
	changed.Note(60, 100, 0.1)
	plain.Note(60, 100, 0.1)
	voice, err := voices.Change(changed.Engine, changed.Voice, before, after, engine.Host{Rate: pianotest.Rate, Offline: true})
	must(t, err)
	if voice != changed.Voice {
		t.Fatal("the plug-in was started again")
	}
	nextDB := func(seconds float64) float64 {
		var powers [2]float64
		for i, p := range []pianotest.Piano{changed, plain} {
			frames := int(seconds * pianotest.Rate)
			left, right := make([]float32, frames), make([]float32, frames)
			p.Process(nil, left, right)
			for _, x := range left {
				powers[i] += float64(x * x)
			}
		}
		return dsp.PowerDB(powers[0] / powers[1])
	}
	nextDB(0.002)
	within(t, "from 2 to 5 ms, dB", nextDB(0.003), -6, 0)
	nextDB(0.02)
	within(t, "after the glide, dB", nextDB(0.05), -20.1, -19.9)
}
