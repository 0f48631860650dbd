package sound

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/papers"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestFullPedalMeasuresAsLehtonensGrand(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		p := pianotest.New(t, chosen)
		for _, tone := range papers.PedalTones {
			m, name := papers.MeasurePedal(p, tone.Note, 90), piano.Name(tone.Note)
			within(t, name+": initial level, dB", m.LevelDB, -1, 1)
			within(t, name+": ratio of decay times", m.DecayRatio, 0.75*tone.Ratio, 1.25*tone.Ratio)
			within(t, name+": residual under 2.5 kHz, dB", stat.Mean(m.ResidualDB[:papers.LowBarks], nil), 5, 30)
			within(t, name+": residual above, dB", stat.Mean(m.ResidualDB[papers.LowBarks+1:], nil), -2, 5)
			ring := dsp.Curve{{36, -30}, {84, -45}}.At(float64(tone.Note))
			within(t, name+": ring, dB", m.RingDB, ring-6, ring+6)
		}
	})
}

// The paper's ratios are settings of the model, so meeting them is no evidence for it. This checks that the settings
// are what moves the sound, on each note whose ratio is not 1, and that a ratio which is not the paper's is obeyed too.
func TestPedalSustainSetsTheDecayTime(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		const other = 1.3
		at := func(ratio float64) pianotest.Piano {
			return pianotest.New(t, append([]string{chosen}, papers.SustainAt(ratio)...)...)
		}
		usual, off, longer := pianotest.New(t, chosen), at(1), at(other)
		for _, tone := range papers.PedalTones {
			base := papers.DecayRatio(off, tone.Note, 90)
			share := func(p pianotest.Piano, set float64) float64 {
				return math.Log(papers.DecayRatio(p, tone.Note, 90)/base) / math.Log(set)
			}
			if tone.Ratio != 1 {
				within(t, piano.Name(tone.Note)+": share of the paper's ratio that the setting gives", share(usual, tone.Ratio), 0.5, 1.5)
			}
			if tone.Note == 48 || tone.Note == 60 {
				within(t, piano.Name(tone.Note)+": share of another ratio", share(longer, other), 0.5, 1.5)
			}
		}
	})
}

func TestTwelveStringsRaiseTheResidual(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		p := pianotest.New(t, chosen, "resonance.model=strings")
		for _, tone := range papers.PedalTones {
			m, name := papers.MeasurePedal(p, tone.Note, 90), piano.Name(tone.Note)
			within(t, name+": initial level, dB", m.LevelDB, -1, 1)
			within(t, name+": residual under 2.5 kHz, dB", stat.Mean(m.ResidualDB[:papers.LowBarks], nil), 5, 30)
			within(t, name+": ring, dB", m.RingDB, -55, -20)
		}
	})
}

// cut is how far one sound lies under another between two times.
func cut(free, damped analysis.Sound, from, to float64) float64 {
	return free.LevelDB(from, to) - damped.LevelDB(from, to)
}

func TestPartPedalHasThreePhases(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		preset := pianotest.Preset(t, dry(settings...)...)
		p := pianotest.At(t, pianotest.Rate, preset)
		play := func(velocity int, heightMM float64) analysis.Sound {
			return papers.PartPedal(p, papers.G3, velocity, papers.PedalFor(preset.Engine.Params, heightMM))
		}
		free, part, low := play(110, papers.Lifted), play(110, 0.1), play(110, 0.005)
		within(t, "cut before the release, dB", cut(free, part, 0.5, 1), -1.5, 1.5)
		within(t, "cut in contact at 0.1 mm, dB", cut(free, part, 1.4, 1.8), 3, 20)
		within(t, "cut in contact at 0.005 mm, dB", cut(free, low, 1.4, 1.8), 20, 55)
		within(t, "further cut once free, dB/s", (cut(free, part, 3.5, 4)-cut(free, part, 2, 2.5))/1.5, -3, 3)
		within(t, "a loud note's cut over a soft one's, dB", cut(free, part, 1.4, 1.8)-cut(play(50, papers.Lifted), play(50, 0.1), 1.4, 1.8), 2, 25)
	})
}

func TestPartPedalFeedsTheEighthPartial(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		preset := pianotest.Preset(t, chosen)
		p := pianotest.At(t, pianotest.Rate, preset)
		_, tuning := preset.Piano.Voiced(papers.G3 - 21)
		eighth := func(heightMM float64) float64 {
			return papers.EighthPartialDB(papers.PartPedal(p, papers.G3, 110, papers.PedalFor(preset.Engine.Params, heightMM)), tuning)
		}
		for _, heightMM := range []float64{0.1, 0.005} {
			within(t, fmt.Sprint("gain on its neighbours at ", heightMM, " mm, dB"), eighth(heightMM)-eighth(papers.Lifted), 3, 40)
		}
	})
}
