package main

import (
	"github.com/aliquot-piano/aliquot/internal/measure/figure"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// passages sets the modal voice beside the sample voice, which plays the recordings that it was fitted to.
func passages(path, library string) error {
	const seconds, topHz = 4, 5000
	chord := pianotest.Score{}.Pedal(0, 127).Pedal(3, 0)
	for i, note := range []int{33, 45, 52, 57, 60, 64, 72, 81} {
		chord = chord.On(0.1+0.06*float64(i), note, 92).Off(0.8, note)
	}
	release := pianotest.Score{}.On(0.1, 40, 114).Off(0.9, 40).On(1.8, 62, 92).Off(2.2, 62).On(3, 79, 76).Off(3.1, 79)
	sampled, modelled := newPiano("grand", "voice=sample", "samples.path="+library, "room.level=0.05"), newPiano("concert")
	var charts []*figure.Chart
	for _, p := range []struct {
		name  string
		score pianotest.Score
	}{{"A pedalled chord", chord}, {"Three releases", release}} {
		charts = append(charts, figure.Spectrogram(p.name+": samples", sampled.Play(p.score, seconds), topHz),
			figure.Spectrogram(p.name+": concert", modelled.Play(p.score, seconds), topHz))
	}
	return figure.Save(path, 2, charts...)
}
