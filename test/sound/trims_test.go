package sound

import (
	"math"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestTrimsMoveOneKeyAsItPlays(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		p := newRegulated(t, dry(settings...)...)
		note := func(number int) analysis.Sound {
			p.Play(nil, 0.1)
			return p.Note(number, 80, 1)
		}
		level := func(s analysis.Sound) float64 { return s.LevelDB(0, 0.3) }
		pitch := func(s analysis.Sound) float64 { return s.Spectrum(0.05, 1).PeakHz(250, 275) }
		centroid := func(s analysis.Sound) float64 { return s.Spectrum(0, 0.2).CentroidHz() }
		fall := func(s analysis.Sound) float64 { return s.LevelDB(0, 0.2) - s.LevelDB(0.6, 1) }
		usual := note(60)
		neighbour := note(62)

		p.set("keys.C4.trim_db=-3")
		softer := note(60)
		within(t, "level, dB", level(softer)-level(usual), -3.2, -2.8)
		within(t, "its tone, octaves", math.Log2(centroid(softer)/centroid(usual)), -0.02, 0.02)

		p.set("keys.C4.trim_db=0", "keys.C4.trim_cents=-20")
		within(t, "tuning, cents", dsp.Cents(pitch(note(60))/pitch(usual)), -21, -19)

		if p.preset.Voice != "sample" { // The library of the tests has one layer.
			p.set("keys.C4.trim_cents=0", "keys.C4.brightness=30")
			brighter := note(60)
			within(t, "brightness, octaves", math.Log2(centroid(brighter)/centroid(usual)), 0.05, 2)
			within(t, "its level, dB", level(brighter)-level(usual), -2, 2)
			within(t, "new voices so far", float64(p.builds), 0, 0)

			p.set("keys.C4.brightness=0", "keys.C4.sustain=0.5")
			within(t, "more decay, dB", fall(note(60))-fall(usual), 2, 30)
		}
		if p.preset.Voice == "modal" || p.preset.Voice == "sample" {
			within(t, "new voices", float64(p.builds), 0, 0)
		}
		p.set("keys.C4.trim_db=-3", "keys.C4.trim_cents=-20", "keys.C4.brightness=30")
		after := note(62)
		within(t, "the neighbour's level, dB", level(after)-level(neighbour), -0.1, 0.1)
		within(t, "the neighbour's decay, dB", fall(after)-fall(neighbour), -0.1, 0.1)
	})
}

func TestSympatheticStringFollowsItsKeysTrim(t *testing.T) {
	t.Parallel()
	// C5 is held down silently, and C4 rings it with its second partial.
	ring := func(settings ...string) float64 {
		p := pianotest.New(t, append([]string{concert, "room.level=0"}, settings...)...)
		return p.Play(score{}.On(0, 72, 1).On(0.1, 60, 100).Off(0.6, 60), 2).Spectrum(1.3, 2).PeakHz(510, 540)
	}
	within(t, "cents", dsp.Cents(ring("keys.C5.trim_cents=15")/ring()), 12, 18)
}
