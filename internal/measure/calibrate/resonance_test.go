package calibrate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/papers"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestBankMatchesAResponseOf1500Modes(t *testing.T) {
	pianotest.Fits(t)
	rng, scattered := rand.New(rand.NewPCG(3, 3)), make([]float64, 1500)
	for i := range scattered {
		scattered[i] = 30 * math.Pow(330, rng.Float64())
	}
	for name, hz := range map[string][]float64{"strings": papers.StringHz(1500, 0, 88), "scattered": scattered} {
		bridge, preset := papers.NewBridge(hz, 10, 1), pianotest.Preset(t, "preset=grand")
		fits, err := Resonance(t.Context(), preset, []Response{{"board", bridge.Board}}, []Response{{"register", bridge.Register}}, func(float64) {})
		pianotest.Must(t, err)
		thirds, level, decay := Compare(bridge.Truth, fits[0].Model), 0.0, 0.0
		for _, third := range thirds {
			level, decay = max(level, math.Abs(third.ModelDB-third.TargetDB)), max(decay, math.Abs(third.ModelT60/third.TargetT60-1))
		}
		within(t, name+": modes", float64(fits[0].Modes), 800, 2500)
		within(t, name+": third octaves", float64(len(thirds)), 25, 26)
		within(t, name+": worst level, dB", level, 0, 2)
		within(t, name+": worst decay time, share", decay, 0, 0.2)
	}
}

func TestEachRegisterGoesToItsOwnKeys(t *testing.T) {
	low, high, preset := papers.NewBridge(papers.StringHz(60, 20, 44), 4, 1), papers.NewBridge(papers.StringHz(60, 44, 88), 4, 2), pianotest.Preset(t, "preset=grand")
	fits, err := Resonance(t.Context(), preset, []Response{{"a", low.Board}, {"b", high.Board}}, []Response{{"c", low.Register}, {"d", high.Register}}, func(float64) {})
	pianotest.Must(t, err)
	for i, mode := range preset.Engine.Resonance.Modes {
		if (i < fits[0].Modes) != (mode[0] < 21+44) {
			t.Fatalf("mode %d is on note %g", i, mode[0])
		}
	}
	within(t, "modes", float64(len(preset.Engine.Resonance.Modes)), 105, 135)
	ring := func(pedal int) float64 {
		return pianotest.At(t, rate, preset).Play(pianotest.Score{}.On(0, 57, pedal).On(0.1, 45, 110).Off(0.4, 45), 2).LevelDB(1.5, 2)
	}
	within(t, "a held key's sympathy, dB", ring(1)-ring(0), 6, 100)
}

func TestUnusableResponsesAreRefusedByName(t *testing.T) {
	b := papers.NewBridge([]float64{440}, 2, 1)
	other, silent := b.Board, b.Board.Minus(b.Board)
	other.Rate = 48000
	for want, pair := range map[string][2]analysis.Sound{
		"a.wav is at 48000 Hz and b.wav at 44100": {other, b.Register}, "a.wav is silent": {silent, b.Register},
		"b.wav is too short": {b.Board, b.Register.Cut(0, 0.4)}, "b.wav holds no ringing": {b.Board, b.Board},
	} {
		_, err := Resonance(t.Context(), pianotest.Preset(t, "preset=grand"), []Response{{"a.wav", pair[0]}}, []Response{{"b.wav", pair[1]}}, func(float64) {})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
