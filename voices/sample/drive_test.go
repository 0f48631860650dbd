package sample_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/samples"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func TestMicrophonesThatPartlyCancelDriveTheBridgeInFull(t *testing.T) {
	for right, wantDB := range map[float32]float64{1: 0, 0: 0, -0.2: 0, -0.9: -19.6} {
		dir, sound := t.TempDir(), sine(400, 48000, 2)
		sound.Right = make([]float32, len(sound.Left))
		for i, x := range sound.Left {
			sound.Right[i] = right * x
		}
		pianotest.Save(t, filepath.Join(dir, "a.wav"), sound)
		voice := open(t, pianotest.Write(t, dir, "a.sfz", "<region> sample=a.wav key=60"), "resonance.model=bank").Voice
		const key = 60 - engine.LowestNote
		gesture, bus := engine.Gesture{Strikes: []engine.Strike{{Key: key, Velocity: 100}}}, simd.New[engine.Bus]()
		gesture.Down[key], gesture.Dampers[key].Lift = true, 1
		var force, air float64
		for range 100 {
			*bus = engine.Bus{}
			voice.Render(&gesture, bus)
			gesture.Strikes = nil
			for i, left := range bus.Left {
				force += math.Pow(float64(bus.Force[i][engine.Region(key)]), 2)
				air += float64(left*left + bus.Right[i]*bus.Right[i])
			}
		}
		within(t, fmt.Sprint("force against sound with the right side at ", right, ", dB"), dsp.PowerDB(force/air), wantDB-0.2, wantDB+0.2)
	}
}

func TestListeningToALibraryTakesNoneOfItsTurns(t *testing.T) {
	path := library(t, "<group> key=60 <region> sample=400.wav seq_length=2 <region> sample=1000.wav seq_length=2 seq_position=2 <region> sample=3000.wav hirand=0.5")
	heard, unheard := open(t, path, "resonance.model=bank"), open(t, path)
	for range 8 {
		got, want := heard.Note(60, 127, 0.2), unheard.Note(60, 127, 0.2)
		for _, hz := range []float64{400, 1000, 3000} {
			within(t, fmt.Sprint(hz, " Hz, dB"), max(tone(got, hz, 0.05, 0.2), -20)-max(tone(want, hz, 0.05, 0.2), -20), -0.5, 0.5)
		}
	}
}

func TestOggAndElectricPianosSoundAsTheirRecordingsThroughTheResonance(t *testing.T) {
	for _, name := range []string{"salamander", "cp80/CP80.sfz"} {
		path := pianotest.Data(t, "pianos/"+name)
		notes, _, err := samples.Notes(path)
		pianotest.Must(t, err)
		p, sum, count := open(t, path, "resonance.model=bank"), 0.0, 0.0
		for i := 0; i < len(notes); i += 11 {
			sum, count = sum+apart(p.Note(notes[i].Key, notes[i].Velocity, 2.1), pianotest.Read(t, notes[i].Path)), count+1
		}
		within(t, name+": distance, dB", sum/count, 0, 1)
	}
}
