package sound

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

func oneSide(s analysis.Sound, samples []float32) analysis.Sound {
	return analysis.Sound{Rate: s.Rate, Left: samples, Right: samples}
}

// keyboard is each key's level in mono, its right against its left, and its level from 0.35 to 1.25 s, in dB.
type keyboard struct{ mono, place, body []float64 }

func playKeyboard(p pianotest.Piano, seconds float64) (k keyboard) {
	for note := piano.LowestNote; note <= piano.HighestNote; note++ {
		s := p.Note(note, 80, seconds)
		sum := make([]float32, len(s.Left))
		for i := range sum {
			sum[i] = (s.Left[i] + s.Right[i]) / 2
		}
		k.mono = append(k.mono, oneSide(s, sum).LevelDB(0, 0.35))
		k.place = append(k.place, oneSide(s, s.Right).LevelDB(0, 0.35)-oneSide(s, s.Left).LevelDB(0, 0.35))
		if note <= 96 && seconds > 1 {
			k.body = append(k.body, s.LevelDB(0.35, 1.25))
		}
	}
	return k
}

// worstKey is the furthest that a figure lies from the median of the four on each side.
func worstKey(figures []float64) (db float64) {
	for i := 4; i < len(figures)-4; i++ {
		db = max(db, math.Abs(figures[i]-analysis.Median(slices.Concat(figures[i-4:i], figures[i+1:i+5]))))
	}
	return db
}

func (k keyboard) spread() float64 {
	return stat.Mean(k.place[58:], nil) - stat.Mean(k.place[:30], nil)
}

func TestTheFittedPianosAreEvenInMonoPlaceAndBody(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"concert", "salamander", "parlour"} {
		k := playKeyboard(pianotest.New(t, "preset="+name), 1.25)
		within(t, name+": the worst key in mono, dB", worstKey(k.mono), 0, 2.5)
		within(t, name+": in place, dB", worstKey(k.place), 0, 3)
		within(t, name+": in body, dB", worstKey(k.body), 0, 4.5)
		within(t, name+": the treble to the right of the bass, dB", k.spread(), 3, 8)
	}
	recorded := playKeyboard(pianotest.New(t, "preset=concert", "voicing.evenness=0"), 1.25)
	within(t, "as recorded, the worst key in mono, dB", worstKey(recorded.mono), 8, inf)
	within(t, "in place, dB", worstKey(recorded.place), 8, inf)
	within(t, "in body, dB", worstKey(recorded.body), 5, inf)
}

func TestEvennessPlacesTheWaveguidesKeys(t *testing.T) {
	t.Parallel()
	even, fitted := playKeyboard(pianotest.New(t, "preset=grand"), 0.35), playKeyboard(pianotest.New(t, "preset=grand", "voicing.evenness=0"), 0.35)
	within(t, "the worst key in mono, dB", worstKey(even.mono), 0, 3)
	within(t, "in place, dB", worstKey(even.place), 0, 3.5)
	within(t, "as fitted, in mono, dB", worstKey(fitted.mono), 7, inf)
	within(t, "as fitted, in place, dB", worstKey(fitted.place), 10, inf)
}

func TestAnEvenPianoKeepsItsWidthAndItsBeats(t *testing.T) {
	t.Parallel()
	even, recorded := pianotest.New(t, dry("preset=concert")...), pianotest.New(t, dry("preset=concert", "voicing.evenness=0")...)
	music := even.Play(demo.Song().Events, 8)
	var product, left, right float64
	for i, l := range music.Left {
		r := music.Right[i]
		product, left, right = product+float64(l*r), left+float64(l*l), right+float64(r*r)
	}
	within(t, "correlation of left and right", product/math.Sqrt(left*right), 0.2, 0.7)

	const note = 48
	a, b := even.Note(note, 90, 3), recorded.Note(note, 90, 3)
	tuning := a.Pitch(note).Tuning
	bandDB := func(s analysis.Sound, n int, from, to float64) float64 {
		band := analysis.Around(tuning.PartialHz(float64(n)), tuning.F0())
		return s.Spectrum(from, to).BandDB(band.Low, band.High)
	}
	var places []float64
	for n := 10; n <= 20; n++ {
		places = append(places, dsp.Clamp(bandDB(oneSide(a, a.Right), n, 0.05, 0.5)-bandDB(oneSide(a, a.Left), n, 0.05, 0.5), -20, 20))
	}
	within(t, "spread of the upper partials' places, dB", stat.StdDev(places, nil), 3, inf)
	for at := 0.3; at < 2.7; at += 0.3 {
		change := func(s analysis.Sound) float64 { return bandDB(s, 2, at, at+0.2) - bandDB(s, 2, 0.1, 0.3) }
		within(t, fmt.Sprint("the second partial's course at ", at, " s against the recorded one's, dB"), change(a)-change(b), -1, 1)
	}
}
