package sound

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const concert = "preset=concert"

func TestNoModalPartialDipsOrFluttersWithVelocity(t *testing.T) {
	pianotest.Long(t)
	t.Parallel()
	preset := pianotest.Preset(t, dry(concert, "voicing.knock_db=-60", "voicing.ring_db=-60", "voicing.phantom=0")...)
	p, dip, bend := pianotest.At(t, pianotest.Rate, preset), 0.0, 0.0
	for key := 2; key < piano.Keys; key += 5 {
		_, tuning := preset.Piano.Voiced(key)
		var levels [][]float64
		for velocity := 30; velocity <= 126; velocity += 2 {
			spectrum, row := p.Note(key+21, velocity, 0.4).Spectrum(0, 0.4), []float64{}
			for n := 1.0; n <= 30 && tuning.PartialHz(n) < 10000; n++ {
				row = append(row, spectrum.BandDB(tuning.PartialHz(n-0.3), tuning.PartialHz(n+0.3)))
			}
			levels = append(levels, row)
		}
		for i := 2; i < len(levels); i++ {
			for n, db := range levels[i] {
				if levels[i-2][n] > slices.Max(levels[i-2])-45 {
					dip, bend = max(dip, levels[i-1][n]-db), max(bend, math.Abs(db-2*levels[i-1][n]+levels[i-2][n]))
				}
			}
		}
	}
	within(t, "the most that a partial falls in two steps, dB", dip, 0, 0.5)
	within(t, "the sharpest turn of its rise, dB", bend, 0, 2)
}

func TestEveryParameterOfTheStringsMovesTheModalVoice(t *testing.T) {
	pianotest.Long(t)
	t.Parallel()
	values := map[string]string{
		"tuning.temperament": "meantone", "tuning.root": "F#", "keys.*.strings": "1", "keys.*.felt": "5000", "keys.*.inharmonicity": "0.0003",
		"keys.*.lengthwise_hz": "1500", "keys.*.knock_db": "-45", "keys.*.ring_db": "-60", "keys.*.loss": "10", "keys.*.level_db": "-6", "voicing.ring_db": "6",
	}
	// These act only beside another.
	beside := map[string]string{"voicing.pedalled_loss": "keys.D2.pedal_sustain=2", "tuning.root": "tuning.temperament=meantone", "keys.*.beat_db": "keys.D2.beat_hz=2", "keys.*.beat_hz": "keys.D2.beat_db=6", "keys.*.beat_phase": "keys.D2.beat_hz=2 keys.D2.beat_db=6"}
	fitted := []string{"velocities", "partials", "phantoms", "body", "noise", "scala", "kbm"}
	play := func(settings []string) analysis.Sound {
		s := score{}.Pedal(0, 127).On(0.1, 38, 110).On(0.1, 60, 30).Off(0.6, 38).Pedal(0.8, 55)
		return pianotest.New(t, dry(append([]string{concert}, settings...)...)...).Play(s, 1.3)
	}
	usual := play(nil)
	for _, param := range configs.Params() {
		group, _, _ := strings.Cut(param.Name, ".")
		if !slices.Contains([]string{"voicing", "tuning", "touch", "keys"}, group) || slices.Contains(fitted, param.Name[strings.LastIndex(param.Name, ".")+1:]) {
			continue
		}
		value, given := values[param.Name]
		if !given {
			value = fmt.Sprintf("%.4g", param.Min+0.8*(param.Max-param.Min))
		}
		others, before := strings.Fields(beside[param.Name]), usual
		if len(others) > 0 {
			before = play(others)
		}
		after := play(append(others, strings.Replace(param.Name, "*", "D2", 1)+"="+value))
		within(t, param.Name+" changes the sound by, dB", after.Minus(before).LevelDB(0, 1.3)-before.LevelDB(0, 1.3), -50, 60)
	}
}

func TestModalHammerHardnessAndUnison(t *testing.T) {
	t.Parallel()
	note := func(velocity int, settings ...string) analysis.Sound {
		return pianotest.New(t, append([]string{concert}, settings...)...).Note(57, velocity, 2)
	}
	for _, velocity := range []int{25, 85, 125} {
		soft, hard := note(velocity, "voicing.hardness=-0.8"), note(velocity, "voicing.hardness=0.8")
		within(t, "octaves brighter", math.Log2(hard.Spectrum(0, 0.2).CentroidHz()/soft.Spectrum(0, 0.2).CentroidHz()), 0.1, 2)
		within(t, "dB louder", cut(hard, soft, 0, 0.3), -1, 1)
	}
	_, beat := note(85, "voicing.unison=10").Envelopes([]analysis.Band{{Low: 400, High: 480}}, 220, 0.02)[0].Between(0, 1.9).Beating()
	within(t, "a honky-tonk's beat, Hz", beat.BeatHz, 4, 5.2)
}

func TestModalKnockDiffersFromStrikeToStrike(t *testing.T) {
	t.Parallel()
	sound := pianotest.New(t, dry(concert)...).Play(score{}.On(0, 88, 100).Off(0.2, 88).On(2, 88, 100), 2.2)
	first, second := sound.Cut(0, 0.15), sound.Cut(2, 2.15)
	within(t, "their difference against the tone, dB", first.Minus(second).LevelDB(0, 0.15)-first.LevelDB(0, 0.15), -35, -8)
	within(t, "their levels, dB apart", cut(first, second, 0, 0.15), -1, 1)
}

func TestPresetWithNoModesBorrowsThem(t *testing.T) {
	t.Parallel()
	p := pianotest.New(t, "preset=upright", "voice=modal", "tuning.pitch_hz=415")
	within(t, "A4, Hz", p.Note(69, 90, 1.5).Spectrum(0.05, 1.5).PeakHz(400, 450), 414.7, 415.3)
}
