package modes

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// Each partial is two modes 0.4 Hz apart, which no spectrum of these 4 s could show as two peaks, under hiss and hum.
func TestFitPartsCloseModesAndLeavesOutHissAndHum(t *testing.T) {
	tuning, rng := piano.Tuning{FirstHz: 220, Inharmonicity: 3e-4}, rand.New(rand.NewPCG(1, 1))
	var lines []line
	for n := 1.0; n <= 8; n++ {
		lines = append(lines, line{hz: tuning.PartialHz(n), Line: stringing.Line{RiseMS: 4.5, LevelsDB: []float64{-20 - 4*n, -20 - 2*n}, Modes: []stringing.Mode{
			{Hz: 0, DBPerSecond: 20, Gains: [2]complex128{1, cmplx.Rect(0.5, n)}}, {Hz: 0.4, DBPerSecond: 7, Gains: [2]complex128{0.3i, 0.4}},
		}}})
	}
	var notes []Note
	for i, velocity := range []float64{50, 100} {
		sound := render(lines, i, 44100, 4)
		for t := range sound.Left {
			hum := 2e-4 * math.Sin(dsp.Omega(100, 44100)*float64(t))
			sound.Left[t], sound.Right[t] = sound.Left[t]+float32(hum+2e-5*rng.NormFloat64()), sound.Right[t]+float32(hum+2e-5*rng.NormFloat64())
		}
		notes = append(notes, Note{Velocity: velocity, Sound: sound})
	}
	r := Fit(notes, piano.Tuning{FirstHz: 220.3, Inharmonicity: 2.8e-4})
	pianotest.Must(t, r.Validate())
	pianotest.Within(t, "pitch", r.Tuning.FirstHz, 219.9, 220.5)
	fitted := r.Lines(r.Partials)
	for i, l := range fitted[:8] {
		fast, slow := l.Modes[0], l.Modes[1]
		pianotest.Within(t, "Hz off", r.Tuning.PartialHz(l.Place)+fast.Hz-lines[i].hz, -0.05, 0.05)
		pianotest.Within(t, "Hz between the modes", slow.Hz-fast.Hz, 0.37, 0.43)
		pianotest.Within(t, "prompt dB/s", fast.DBPerSecond, 19, 21)
		pianotest.Within(t, "after dB/s", slow.DBPerSecond, 6.5, 7.5)
		pianotest.Within(t, "right against left", cmplx.Abs(fast.Gains[1]/fast.Gains[0]), 0.47, 0.53)
		pianotest.Within(t, "brighter by, dB", l.LevelsDB[1]-l.LevelsDB[0]-(fitted[0].LevelsDB[1]-fitted[0].LevelsDB[0])-2*float64(i), -0.2, 0.2)
	}
	for _, l := range r.Lines(r.Body) {
		if math.Abs(l.Place-100) < 3 {
			t.Errorf("the hum is a mode: %v", l)
		}
	}
	pianotest.Within(t, "the hiss's top band as ring, dB of the tone", r.Bands()[23].LevelsDB[1][1], -300, -75)
}
