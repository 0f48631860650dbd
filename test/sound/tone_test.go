package sound

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func eachModel(t *testing.T, test func(t *testing.T, p pianotest.Piano)) {
	t.Parallel()
	for _, settings := range []string{"preset=concert", "preset=grand", "preset=upright", "preset=mellow", "preset=bright", "preset=grand voice=commuted"} {
		t.Run(settings, func(t *testing.T) { test(t, pianotest.New(t, strings.Fields(settings)...)) })
	}
}

func TestLoudnessRisesWithEveryVelocityStep(t *testing.T) {
	pianotest.Long(t)
	eachModel(t, func(t *testing.T, p pianotest.Piano) {
		span := inf
		for note := 21; note <= 108; note += 3 {
			var levels []float64
			for velocity := 2; velocity <= 127; velocity++ {
				if levels = append(levels, p.Note(note, velocity, 0.2).LevelDB(0, 0.2)); velocity > 2 {
					if step := levels[velocity-2] - levels[velocity-3]; step <= 0 {
						t.Errorf("%s changes by %.2f dB at velocity %d", piano.Name(note), step, velocity)
					}
				}
			}
			span = min(span, levels[125]-levels[0])
		}
		within(t, "smallest span, dB", span, 35, 60)
	})
}

func TestNeighbouringKeysAreEven(t *testing.T) {
	pianotest.Long(t)
	eachModel(t, func(t *testing.T, p pianotest.Piano) {
		for _, velocity := range []int{20, 50, 85, 127} {
			worst, last := 0.0, 0.0
			for note := 21; note <= 108; note++ {
				level := p.Note(note, velocity, 0.3).LevelDB(0, 0.3)
				if note > 21 {
					worst = max(worst, math.Abs(level-last))
				}
				last = level
			}
			within(t, fmt.Sprint("largest step at velocity ", velocity, ", dB"), worst, 0, 3)
		}
	})
}

func TestBrightnessFollowsVelocitySmoothly(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		p := pianotest.New(t, chosen)
		for note := 24; note <= 84; note += 12 {
			var octaves []float64
			for velocity := 30; velocity <= 126; velocity += 8 {
				if octaves = append(octaves, math.Log2(p.Note(note, velocity, 0.2).Spectrum(0, 0.2).CentroidHz())); len(octaves) > 1 {
					within(t, piano.Name(note)+": octaves for 8 steps", octaves[len(octaves)-1]-octaves[len(octaves)-2], -0.05, 0.35)
				}
			}
			within(t, piano.Name(note)+": octaves in all", octaves[len(octaves)-1]-octaves[0], 0.25, 2)
		}
	})
}

// click is the loudest 5 ms above 16 kHz between two times, against full scale. A piano has
// nothing there after its attack, and any step or kink has.
func click(s analysis.Sound, from, to float64) float64 {
	worst := -inf
	for at := from; at < to-0.005; at += 0.0025 {
		worst = max(worst, s.Spectrum(at, at+0.005).BandDB(16000, 24000))
	}
	return worst
}

func TestNoKeyClicksOrLeavesDC(t *testing.T) {
	pianotest.Long(t)
	eachModel(t, func(t *testing.T, p pianotest.Piano) {
		clicks, dc, attack := -inf, -inf, -inf
		for note := 21; note <= 108; note++ {
			s := p.Play(score{}.On(0.01, note, 110).Off(0.8, note), 1.6)
			sum := 0.0
			for _, x := range s.Left {
				sum += float64(x)
			}
			clicks, dc = max(clicks, click(s, 0.4, 1.6)), max(dc, dsp.DB(math.Abs(sum)/float64(len(s.Left))))
			attack = max(attack, click(s, 0.005, 0.1)-s.LevelDB(0.01, 0.06))
		}
		within(t, "clicks, dBFS", clicks, -inf, -80)
		within(t, "the attack above 16 kHz, dB of the tone", attack, -inf, -30)
		within(t, "DC, dBFS", dc, -inf, -80)
	})
}

// An alias would fold to a place between the partials that depends on the sample rate.
func TestNoKeyAliases(t *testing.T) {
	pianotest.Long(t)
	eachString(t, func(t *testing.T, chosen string) {
		preset := pianotest.Preset(t, dry(chosen, "voicing.knock_db=-60", "voicing.ring_db=-60", "soundboard.diffusion=0")...)
		low, high := pianotest.At(t, 44100, preset), pianotest.At(t, 192000, preset)
		for key := range piano.Keys {
			_, tuning := preset.Piano.Voiced(key)
			between := func(p pianotest.Piano) float64 {
				spectrum := p.Note(key+21, 127, 0.45).Spectrum(0.05, 0.45)
				power, _ := spectrum.Between(tuning, analysis.Band{Low: 20, High: min(12*tuning.F0(), 8000)}, tuning.F0()/3, 0)
				return power / spectrum.Band(20, 20000)
			}
			within(t, piano.Name(key+21)+": between the partials at 44.1 kHz and not at 192 kHz, dB", dsp.PowerDB(between(low)-2*between(high)), -inf, -60)
		}
	})
}

func TestDecaysStayNaturalToTheirEnd(t *testing.T) {
	pianotest.Long(t)
	eachModel(t, func(t *testing.T, p pianotest.Piano) {
		for note := 21; note <= 108; note += 6 {
			s := p.Note(note, 100, 60)
			levels, lowest := s.Level(0.5).DB, 0.0
			end := slices.IndexFunc(levels, func(db float64) bool { return db < -102 })
			if end < 0 {
				t.Fatalf("%s never ends", piano.Name(note))
			}
			// Recorded treble notes lose up to 37 dB in their first second, and real ones about 10 dB/s after it.
			within(t, piano.Name(note)+": seconds to -102 dBFS", float64(end)/2, dsp.Curve{{21, 15}, {60, 7}, {81, 3.4}, {93, 2.2}, {108, 0.7}}.At(float64(note)), 60)
			for i, db := range levels[1:end] {
				if lowest = min(lowest, levels[i]); db > lowest+10 || i > 1 && db < levels[i]-18 {
					t.Errorf("%s goes from %.0f to %.0f dB after %.1f s", piano.Name(note), levels[i], db, float64(i+1)/2)
				}
			}
		}
	})
}

// Rauhala 2007, Fig. 7: the fifth partial of C2.
func TestBeatingEqualizerGivesItsRateAndDepth(t *testing.T) {
	t.Parallel()
	envelope := func(depth, hz float64, partial float64) analysis.Envelope {
		preset := pianotest.Preset(t, dry("preset=plain", "voicing.knock_db=-60", "voicing.ring_db=-60", "voicing.phantom=0")...)
		k := &preset.Piano.Keys[36-21]
		k.BeatDB[4], k.BeatHz[4], k.Inharmonicity = depth, hz, 1.5e-4
		_, tuning := preset.Piano.Voiced(36 - 21)
		band := analysis.Around(tuning.PartialHz(partial), tuning.F0())
		return pianotest.At(t, 44100, preset).Note(36, 90, 6).Envelopes([]analysis.Band{band}, tuning.F0(), 0.02)[0].Between(0.3, 6)
	}
	beat := func(depth, hz, partial float64) analysis.Beat {
		with, without := envelope(depth, hz, partial), envelope(0, 0, partial)
		for i := range with.DB {
			with.DB[i] -= without.DB[i]
		}
		return analysis.FitBeat(with.Seconds, with.DB, nil, 0.2)
	}
	for _, c := range [][2]float64{{8, 1.5}, {5, 1}, {3, 0.5}} {
		got := beat(c[0], c[1], 5)
		within(t, "rate, Hz", got.BeatHz, c[1]*0.98, c[1]*1.02)
		within(t, "depth, dB", got.DepthDB, c[0]-0.5, c[0]+0.5)
		within(t, "depth on the next partial, dB", beat(c[0], c[1], 6).DepthDB, 0, 0.3)
	}
}
