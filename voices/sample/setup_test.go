package sample_test

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

type score = pianotest.Score

var (
	within = pianotest.Within
	inf    = math.Inf(1)
)

// full is the level of sine, played as it is.
const full = -9.03 - 7

func sine(hz, rate, seconds float64) analysis.Sound {
	wave := make([]float32, int(seconds*rate))
	for i := range wave {
		wave[i] = float32(0.5 * math.Sin(2*math.Pi*hz*float64(i)/rate))
	}
	return analysis.Sound{Rate: rate, Left: wave, Right: wave}
}

// library is a folder with 2 s of sine at each of 400, 1000 and 3000 Hz, named by that, and an SFZ file.
func library(t *testing.T, sfz string) string {
	dir := t.TempDir()
	for _, hz := range []float64{400, 1000, 3000} {
		pianotest.Save(t, filepath.Join(dir, fmt.Sprint(hz, ".wav")), sine(hz, 48000, 2))
	}
	return pianotest.Write(t, dir, "a.sfz", sfz)
}

// bare are the settings that play a library with nothing added, and then some others.
func bare(path string, settings ...string) []string {
	return append([]string{"preset=grand", "voice=sample", "samples.path=" + path, "regulation=original", "resonance.model=off", "room.level=0", "pedal.noise_db=-60", "damper.noise_db=-60"}, settings...)
}

func open(t testing.TB, path string, settings ...string) pianotest.Piano {
	t.Helper()
	return pianotest.New(t, bare(path, settings...)...)
}

// tone is the level near a frequency, against full.
func tone(s analysis.Sound, hz, from, to float64) float64 {
	return s.Spectrum(from, to).BandDB(hz-60, hz+60) - full
}
