package sound

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

// keyExtremes sets each parameter of a key to each end of its range. The modal voice's fitted lists have no such ends.
func keyExtremes() (settings []string) {
	for _, p := range configs.Params() {
		name, ofKey := strings.CutPrefix(p.Name, "keys.*.")
		if ofKey && !strings.HasPrefix(p.Help, "Modal voice:") {
			settings = append(settings, fmt.Sprint(name, "=", p.Min), fmt.Sprint(name, "=", p.Max))
		}
	}
	return settings
}

// voiceOutput renders a voice by itself with all dampers up, and returns the sum of its force and its sound.
func voiceOutput(voice engine.Voice, seconds float64, strikes ...engine.Strike) (wave []float64) {
	defer simd.FlushDenormals().Restore()
	gesture, bus := engine.Gesture{Strikes: strikes}, simd.New[engine.Bus]()
	for key := range gesture.Dampers {
		gesture.Down[key] = true
		gesture.Dampers[key] = engine.Damper{Lift: 1, HeightMM: 10}
	}
	for range int(seconds * pianotest.Rate / engine.BlockFrames) {
		*bus = engine.Bus{}
		voice.Render(&gesture, bus)
		gesture.Strikes = nil
		for t, forces := range &bus.Force {
			sum := float64(bus.Left[t])
			for _, force := range forces {
				sum += float64(force)
			}
			wave = append(wave, sum)
		}
	}
	return wave
}

// peakDB is NaN if any sample is.
func peakDB(wave []float64) float64 {
	peak := 1e-20
	for _, x := range wave {
		peak = max(peak, math.Abs(x))
	}
	return dsp.DB(peak)
}

// Each key has one extreme, and each round moves the extremes to other keys.
func TestStringsAreStableAtTheEndsOfEveryKeyParameter(t *testing.T) {
	t.Parallel()
	extremes := keyExtremes()
	for _, chosen := range [][]string{{"preset=grand"}, {"preset=grand", "voice=commuted"}, {"preset=concert"}} {
		for shift := 0; shift < len(extremes); shift += 19 {
			preset := pianotest.Preset(t, chosen...)
			var settings [engine.Keys]string
			for key := range settings {
				settings[key] = fmt.Sprintf("keys.%s.%s", piano.Name(key+engine.LowestNote), extremes[(key+shift)%len(extremes)])
				pianotest.Must(t, preset.Apply(settings[key]))
			}
			checkStable(t, preset, &settings, -120)
		}
	}
}

func TestStringsAreStableWithAllKeyParametersAtOneEnd(t *testing.T) {
	t.Parallel()
	extremes := keyExtremes()
	for _, chosen := range [][]string{{"preset=concert"}, {"preset=grand"}, {"preset=grand", "voice=commuted"}} {
		preset := pianotest.Preset(t, chosen...)
		var settings [engine.Keys]string
		for key := range settings {
			name := piano.Name(key + engine.LowestNote)
			settings[key] = name + [...]string{" at its minima", " at its maxima"}[key%2]
			for i := key % 2; i < len(extremes); i += 2 {
				pianotest.Must(t, preset.Apply("keys."+name+"."+extremes[i]))
			}
		}
		checkStable(t, preset, &settings, -300)
	}
}

// checkStable strikes each key hard. None may be silent, grow, or come within 10 dB of what the engine takes for a fault.
func checkStable(t *testing.T, preset *configs.Preset, settings *[engine.Keys]string, quietestDB float64) {
	t.Helper()
	voice, err := voices.New(preset, engine.Host{Rate: pianotest.Rate, Offline: true})
	pianotest.Must(t, err)
	for key, setting := range settings {
		voice.Clear()
		wave := voiceOutput(voice, 0.4, engine.Strike{Key: key, Velocity: 127})
		start, end := peakDB(wave[:len(wave)/2]), peakDB(wave[len(wave)*3/4:])
		if !(start > quietestDB && start < 110 && end < start+6) {
			t.Errorf("%s, %s: the peak goes from %.1f to %.1f dB", preset.Voice, setting, start, end)
		}
	}
}

func TestTheLoudestKeyIsNotTakenForAFault(t *testing.T) {
	t.Parallel()
	for _, setting := range []string{"keys.C4.level_db=40", "keys.C2.level_db=60", "keys.C2.shape_db=36", "keys.C2.regulation_db=40"} {
		p := pianotest.New(t, "preset=grand", setting)
		sound := p.Play(score{}.Pedal(0, 127).On(0, 36, 127).On(0, 60, 127), 0.5)
		within(t, setting+": faults", float64(p.Stats().Faults), 0, 0)
		within(t, setting+": dB", sound.LevelDB(0.4, 0.5), -40, 0)
	}
}
